"""Describe the hardware and the code behind a report or a benchmark, and limit the number of threads."""

import os
import platform
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil
from threadpoolctl import threadpool_limits

import ltgs

ROOT = Path(__file__).parents[1]
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_SOURCES = ("ltgs", "reproduce", "bench", "data", "requirements.lock")


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit the numerical libraries to one thread, in this process and in those that it starts.

    On a busy machine, threads that wait for each other use CPU time, which would distort the measurements.
    """
    before = dict(os.environ)
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    try:
        with threadpool_limits(1):
            yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def git(*arguments: str) -> str | None:
    """Return the output of a git command, or None if it fails or the project is not its own git checkout."""
    with suppress(OSError, subprocess.CalledProcessError):
        if (ROOT / ".git").exists():
            command = ["git", "-C", str(ROOT), *arguments]
            return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    return None


def code_version() -> str:
    """Return the version of ltgs and the commit, and say whether the source has uncommitted changes."""
    if not (commit := git("rev-parse", "--short=10", "HEAD")):
        return f"ltgs {ltgs.__version__}, commit unknown"
    edited = " with uncommitted changes" if git("status", "--porcelain", "--", *_SOURCES) else ""
    return f"ltgs {ltgs.__version__}, commit {commit.strip()}{edited}"


def processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def describe() -> str:
    """Return the hardware and the library versions as a Markdown list."""
    software = [f"Python {platform.python_version()}"]
    for package in ("numpy", "scipy", "numba", "pandas", "matplotlib", "casadi"):
        with suppress(PackageNotFoundError):
            software.append(f"{package} {version(package)}")
    return (
        f"- Hardware: {processor()}, {psutil.cpu_count()} logical cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()} {platform.machine()}.\n"
        f"- Software: {', '.join(software)}."
    )
