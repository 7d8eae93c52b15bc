"""Write a benchmark's Markdown page: its command, its machine, its tables and how they were measured."""

from pathlib import Path
from typing import Any

import pandas as pd

from reproduce import machine
from reproduce.exhibit import markdown_grid

Row = dict[str, Any]  # one row of a table: {heading: cell}


def section(title: str, method: str, rows: list[Row]) -> str:
    """Return a heading, the sentences in `method` that say how the rows were measured, and the table."""
    table = markdown_grid(pd.DataFrame(rows)) if rows else "None."
    return "\n\n".join(filter(None, (f"## {title}", method, table)))


def publish(out: Path, part: str, quick: bool, sections: list[str]) -> str:
    """Write the page to `out`/`part`.md, and return its text."""
    arguments = f"{part} --quick" if quick else part
    origin = f"Written by `python -m bench {arguments}` with {machine.code_version()}."
    text = "\n\n".join([f"# Benchmark: {part}", origin, machine.describe(), *sections]) + "\n"
    (out / f"{part}.md").write_text(text, encoding="utf-8")
    return text
