"""How the commands that solve a case run and report."""

import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from ltgs.reports import Kind

_FORMATS = {"objective": ",.2f", "above_best": ".1e", "iterations": "d", "seconds": ".3g"}
_TEXTS = ("start", "inflow start", "method", "status", "options that differ")


def saved(work: Callable[[], Any], out: Path | None, kind: "Kind", names: Sequence[str]) -> Any:
    """Do `work` and save its outcome. A folder with no room for the files `names` is refused first."""
    from ltgs.io.paths import user_path
    from ltgs.reports import check_folder

    if out:
        check_folder(user_path("out", out), kind, names)
    with redirect_stdout(sys.stderr):
        outcome = work()
    if out:
        outcome.save(out)
    return outcome


def run(
    work: Callable[[], Any], out: Path | None, as_json: bool, table: str = "schedule.csv"
) -> list[dict[str, Any]]:
    """Do `work`, which returns a result or a comparison; save and print that, and return its summaries."""
    from ltgs.io.output import to_json

    summary = saved(work, out, "result", [table]).summary()
    rows = summary if isinstance(summary, list) else [summary]
    if as_json:
        typer.echo(to_json(summary))
    else:
        _print_table(rows)
    for row in rows:
        if row["status"] != "optimal":
            cause = f": {row['message']}" if row["message"] else ""
            window = f" from {row['inflow_start']}" if _has_windows(row) else ""
            typer.echo(f"{row.get('label', row['method'])}{window}: {row['status']}{cause}", err=True)
    return rows


def _print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    from rich.console import Console
    from rich.table import Column, Table

    moved = any(row["inflow_start"] != row["start"] for row in rows)
    cells = [_cells(row, "inflow start" if moved else "start") for row in rows]
    shown = [name for name in cells[0] if any(row[name] for row in cells)]
    columns = (Column(name, justify="left" if name in _TEXTS else "right") for name in shown)
    table = Table(*columns, box=None, pad_edge=False)
    for row in cells:
        table.add_row(*map(row.get, shown))
    heading = "{case}, {months} months from " + ("{start}, with the inflows from " if moved else "")
    heading += "each start" if _has_windows(rows[0]) else "{inflow_start}"
    if rows[0].get("repeat", 1) > 1:
        heading += "; times are the median (least to most) of {repeat} interleaved runs"
    typer.echo(heading.format_map(rows[0]))
    Console(markup=False, emoji=False, width=1000).print(table)  # wide, so that no figure is ever cut short


def _has_windows(row: Mapping[str, Any]) -> bool:
    return "solved" in row


def _cells(row: Mapping[str, Any], window_title: str) -> dict[str, str]:
    from ltgs.studies.timing import Spread

    cells = {window_title: row["inflow_start"]} if _has_windows(row) else {}
    cells |= {"method": row.get("label", row["method"]), "status": row["status"]}
    for name, form in _FORMATS.items():
        if name in row:
            cells[name.replace("_", " ")] = "-" if row[name] is None else format(row[name], form)
    if row.get("repeat", 1) > 1:
        for clock, title in (("seconds", "seconds"), ("cpu_seconds", "CPU seconds")):
            cells[title] = f"{Spread(row[clock], row[f'{clock}_least'], row[f'{clock}_most']):.3g}"
    return cells | {"options that differ": row.get("differs", "")}
