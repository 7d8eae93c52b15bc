"""Set up the virtual environment in which Novomodelo runs.

Novomodelo needs a newer Python than ltgs does, and its case format changes between releases. So a pinned
release is installed apart from ltgs, under build/, from whichever package index pip is set to use.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from reproduce.machine import ROOT

PACKAGE, VERSION = "novomodelo-python", "0.23.2"
REQUIREMENTS = (f"{PACKAGE}=={VERSION}", "pyarrow==27.0.0")  # PyArrow writes and reads the Parquet files
FOLDER = ROOT / "build/sddp-environment"
_LEAST_MINOR, _LAST_MINOR = 12, 20  # of Python 3


class Unavailable(Exception):
    """The environment cannot be set up on this machine. The message says why."""


def find_python() -> str | None:
    """Return a Python of version 3.12 or later: the running one, or else the first that works on PATH."""
    if sys.version_info >= (3, _LEAST_MINOR):
        return sys.executable
    names = [*(f"python3.{minor}" for minor in range(_LEAST_MINOR, _LAST_MINOR + 1)), "python3", "python"]
    # A name is no proof: pyenv, for one, puts commands on PATH that fail unless their version is selected.
    check = f"import sys; sys.exit(sys.version_info < (3, {_LEAST_MINOR}))"
    return next((path for path in map(shutil.which, names) if path and not _failure(path, "-c", check)), None)


def prepare() -> Path:
    """Return the environment's Python, after building the environment if need be. May raise `Unavailable`."""
    python = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = FOLDER / "installed.txt", "\n".join(REQUIREMENTS)
    is_current = stamp.exists() and stamp.read_text(encoding="utf-8") == wanted
    if is_current and not _failure(python, "-I", "-c", "import novomodelo"):
        return python
    if (base := find_python()) is None:
        raise Unavailable(f"{PACKAGE} needs Python 3.{_LEAST_MINOR} or later, and there is none on PATH")
    install = ("-I", "-m", "pip", "install", "--disable-pip-version-check", "--only-binary", ":all:")
    if failure := _failure(base, "-m", "venv", "--clear", FOLDER) or _failure(
        python, *install, *REQUIREMENTS
    ):
        raise Unavailable(f"{PACKAGE} {VERSION} could not be installed in {FOLDER}: {failure}")
    stamp.write_text(wanted, encoding="utf-8")
    return python


def _failure(*command: str | Path) -> str | None:
    """Run a command. Return None if it succeeds, and otherwise the last line of its output."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    except OSError as error:
        return str(error)
    lines = (done.stdout + done.stderr).strip().splitlines() or [f"exit status {done.returncode}"]
    return lines[-1] if done.returncode else None
