"""How `solve` and `compare` run and report."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import typer

_FORMATS = {"objective": ",.2f", "above_best": ".1e", "iterations": "d", "seconds": ".3g"}


def run(work: Callable[[], Any], out: Path | None, as_json: bool) -> list[dict[str, Any]]:
    """Do `work`, which returns a result or a comparison; save and print that, and return its summaries."""
    from ltgs.io.output import check_writable, to_json

    if out:
        check_writable(out)
    with redirect_stdout(sys.stderr):
        outcome = work()
    if out:
        outcome.save(out)
    summary = outcome.summary()
    rows = summary if isinstance(summary, list) else [summary]
    if as_json:
        typer.echo(to_json(summary))
    else:
        _print_table(rows)
    for row in rows:
        if row["status"] != "optimal":
            cause = f": {row['message']}" if row["message"] else ""
            typer.echo(f"{row.get('label', row['method'])}: {row['status']}{cause}", err=True)
    return rows


def _print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    from rich.console import Console
    from rich.table import Column, Table

    figures = [name for name in _FORMATS if name in rows[0]]
    columns = (Column(name.replace("_", " "), justify="right") for name in figures)
    table = Table("method", "status", *columns, box=None, pad_edge=False)
    for row in rows:
        cells = ("-" if row[name] is None else format(row[name], _FORMATS[name]) for name in figures)
        table.add_row(row.get("label", row["method"]), row["status"], *cells)
    typer.echo("{case}, {months} months from {start}".format_map(rows[0]))
    Console(markup=False, emoji=False, width=1000).print(table)  # wide, so that no figure is ever cut short
