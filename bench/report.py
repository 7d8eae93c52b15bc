"""A part's page: tables with their method, the command and the machine."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import Any

from tabulate import tabulate

Row = dict[str, Any]


def section(title: str, method: str, rows: list[Row]) -> str:
    cells = [{name: _cell(value) for name, value in row.items()} for row in rows]
    table = tabulate(cells, "keys", "pipe", disable_numparse=True) if rows else "None."
    return "\n\n".join(filter(None, (f"## {title}", method, table)))


def publish(out: Path, part: str, quick: bool, sections: list[str]) -> str:
    """Write the page to `out`, and return it."""
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "casadi"))
    origin = (
        f"Written by `python -m bench {part}{' --quick' * quick}` on {_processor()} "
        f"({os.cpu_count()} cores), {platform.system()}, Python {platform.python_version()}, {packages}."
    )
    text = "\n\n".join([f"# Benchmark: {part}", origin, *sections]) + "\n"
    (out / f"{part}.md").write_text(text, encoding="utf-8")
    return text


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 999.5 else f"{value:.3g}"
    return value


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return found[1] if found else platform.processor() or platform.machine()
