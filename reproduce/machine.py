"""The machine, the threads and the code that a report or a benchmark is made with."""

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
    """For this process and all that it starts. On a busy machine, waiting threads burn CPU time."""
    before = dict(os.environ)
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))
    try:
        with threadpool_limits(1):
            yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def git(*arguments: str) -> str | None:
    """What git prints, or None if it fails or this folder is not a checkout of its own."""
    with suppress(OSError, subprocess.CalledProcessError):
        if (ROOT / ".git").exists():
            command = ["git", "-C", str(ROOT), *arguments]
            return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    return None


def code() -> str:
    """The version and the commit, as a citation needs them."""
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
    software = [f"Python {platform.python_version()}"]
    for package in ("numpy", "scipy", "numba", "pandas", "matplotlib", "casadi"):
        with suppress(PackageNotFoundError):
            software.append(f"{package} {version(package)}")
    return (
        f"- Hardware: {processor()}, {psutil.cpu_count()} logical cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()} {platform.machine()}.\n"
        f"- Software: {', '.join(software)}."
    )
