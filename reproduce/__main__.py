"""The command line: `python -m reproduce [NAME...]`."""

import sys
from pathlib import Path
from time import perf_counter
from typing import Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from threadpoolctl import threadpool_limits

from reproduce import beyond, report
from reproduce.runs import SLSQP_SECONDS, Runs

NAMES = [*report.EXHIBITS, "beyond"]
_FIGURES = Path(__file__).parents[1] / "figures"

app = typer.Typer(add_completion=False)


def _make(name: str, runs: Runs, out: Path) -> str:
    """Write one exhibit's files, and return its Markdown."""
    if name == "beyond":
        return beyond.section(out)
    exhibit = report.EXHIBITS[name](runs)
    exhibit.save(out, name)
    return exhibit.markdown(name)


def _make_all(names: list[str], runs: Runs, out: Path) -> dict[str, str]:
    console, shown = Console(stderr=True), {}
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=console, refresh_per_second=2) as progress, threadpool_limits(1):
        task = progress.add_task("", total=len(names))
        runs.announce = lambda run: progress.update(task, description=f"solve {len(runs) + 1}: {run}")
        for name in names:
            began = perf_counter()
            progress.update(task, description=name)
            shown[name] = _make(name, runs, out)
            progress.advance(task)
            console.print(f"{name} ({perf_counter() - began:.1f} s)", highlight=False)
    return shown


@app.command(epilog=f"Names: {', '.join(NAMES)}.")
def main(
    names: Annotated[list[str] | None, typer.Argument(help="Make only these, and no report.")] = None,
    out: Annotated[
        Path, typer.Option(help="Where to write.", file_okay=False, show_default="figures")
    ] = _FIGURES,
    all_windows: Annotated[bool, typer.Option("--all-windows", help="Profile every window.")] = False,
    slsqp_seconds: Annotated[float, typer.Option(help="The limit on each SLSQP run.")] = SLSQP_SECONDS,
) -> None:
    """Regenerate the paper's tables and figures, our studies and REPORT.md."""
    for name in set(names or ()) - set(NAMES):
        raise typer.BadParameter(f"there is no '{name}'. Choose from {', '.join(NAMES)}")
    if not slsqp_seconds > 0:
        raise typer.BadParameter("it must be above 0", param_hint="--slsqp-seconds")
    began, runs = perf_counter(), Runs(all_windows, slsqp_seconds)
    try:
        out.mkdir(parents=True, exist_ok=True)
        shown = _make_all(list(dict.fromkeys(names or NAMES)), runs, out)
        if not names:
            text = report.compose(runs, shown, shown["beyond"], perf_counter() - began)
            (out / "REPORT.md").write_text(text, encoding="utf-8")
    except OSError as error:
        print(f"Cannot write to {out}: {error}", file=sys.stderr)
        raise typer.Exit(2) from None
    print(out if names else out / "REPORT.md")


if __name__ == "__main__":
    app(prog_name="python -m reproduce")
