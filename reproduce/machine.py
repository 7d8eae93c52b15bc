"""Where the report was made."""

import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import psutil

import ltgs


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def describe() -> str:
    software = [f"Python {platform.python_version()}", f"ltgs {ltgs.__version__}"]
    for package in ("numpy", "scipy", "numba", "pandas", "matplotlib", "casadi"):
        with suppress(PackageNotFoundError):
            software.append(f"{package} {version(package)}")
    return (
        f"- Hardware: {_processor()}, {psutil.cpu_count()} logical cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()} {platform.machine()}.\n"
        f"- Software: {', '.join(software)}."
    )
