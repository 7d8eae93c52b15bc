"""A part's page: tables with their method, the command and the machine."""

from pathlib import Path
from typing import Any

import pandas as pd

from reproduce import machine
from reproduce.exhibit import markdown_grid

Row = dict[str, Any]


def section(title: str, method: str, rows: list[Row]) -> str:
    table = markdown_grid(pd.DataFrame(rows)) if rows else "None."
    return "\n\n".join(filter(None, (f"## {title}", method, table)))


def publish(out: Path, part: str, quick: bool, sections: list[str]) -> str:
    """Write the page to `out`, and return it."""
    origin = f"Written by `python -m bench {part}{' --quick' * quick}` with {machine.code()}."
    text = "\n\n".join([f"# Benchmark: {part}", origin, machine.describe(), *sections]) + "\n"
    (out / f"{part}.md").write_text(text, encoding="utf-8")
    return text
