"""The command `python -m reproduce [NAME...]`, which makes the named tables and charts, or the whole report.

It ends by comparing the new tables with those committed to git. docs/reproducing.md lists the names and
options. The *registry* is hidr.dat, the Brazilian operator's file of plant data.
"""

import hashlib
import sys
from concurrent.futures import BrokenExecutor
from pathlib import Path
from time import perf_counter
from typing import Annotated, NoReturn

import typer
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

import ltgs
from data.certify import CERTIFICATES
from ltgs._process.pool import cores
from ltgs.io.paths import user_path
from reproduce import contents, input_cases, machine, trajectories, webpage
from reproduce.committed_tables import CommittedTables
from reproduce.exhibit import Chart, Table
from reproduce.jobs import processes
from reproduce.solver_runs import DRAWS, Runs

# Names that stand for several exhibits. An exhibit is a table or a chart.
_GROUPS = {"beyond": [name for name in contents.EXHIBITS if name.startswith("beyond-")]}
NAMES = [*contents.EXHIBITS, *_GROUPS]
_MOST_JOBS = 8  # the default limit: more processes do not help, since the longest job then sets the time

app = typer.Typer(add_completion=False)


def _make_exhibits(names: list[str], runs: Runs, out: Path) -> dict[str, Table | Chart]:
    console, made = Console(stderr=True), {}
    columns = (BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=console, refresh_per_second=1) as progress:
        task = progress.add_task("", total=len(names))
        for name in names:
            began = perf_counter()
            progress.update(task, description=name)
            made[name] = contents.EXHIBITS[name](runs)
            made[name].save(out, name)
            progress.advance(task)
            console.print(f"{name} ({perf_counter() - began:.1f} s)", highlight=False)
    return made


def _make_report(runs: Runs, out: Path) -> dict[str, Table | Chart]:
    began = perf_counter()
    contents.begin(runs)
    # Figures 2-19 come first: they need few runs, and are drawn while the other runs are solved. The claims
    # come last, since they need nearly all the runs.
    order = sorted(contents.EXHIBITS, key=lambda name: (name not in trajectories.FIGURES, name == "claims"))
    made = _make_exhibits(order, runs, out)
    pages = contents.pages(runs, made, perf_counter() - began)
    for name, text in (pages | {"report.html": webpage.html(pages, out)}).items():
        (out / name).write_text(text, encoding="utf-8")
    return made


def _provenance(registry: Path | None) -> str:
    """Return the sentence fragment by which the report cites the code and, if one is given, the registry."""
    if not registry:
        return machine.code_version()
    digest = hashlib.sha256(registry.read_bytes()).hexdigest()[:16]
    return f"{machine.code_version()}, **on another plant registry** than the one shipped (SHA-256 {digest}…)"


def _fail(status: int, *faults: str) -> NoReturn:
    print(*faults, sep="\n", file=sys.stderr)
    raise typer.Exit(status)


@app.command(epilog=f"Names: {', '.join(NAMES)}.")
def main(
    names: Annotated[list[str] | None, typer.Argument(help="Make only these tables and charts.")] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help="The output folder. The default is figures, or figures-registry with --registry.",
            file_okay=False,
        ),
    ] = None,
    registry: Annotated[
        Path | None,
        typer.Option(metavar="HIDR.DAT", help="Read the plant data that the paper omits from this file."),
    ] = None,
    all_windows: Annotated[
        bool,
        typer.Option("--all-windows", help="Use every historical window, and the slow set-ups of piecewise."),
    ] = False,
    draws: Annotated[
        int, typer.Option(min=1, max=10_000, help="The number of random draws of the uncertain inputs.")
    ] = DRAWS,
    slsqp_seconds: Annotated[
        float | None, typer.Option(help="Try SLSQP on Grande, with this time limit on each run.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=60, help="The number of processes; one per core by default.")
    ] = None,
) -> None:
    """Regenerate the paper's tables and figures, our studies and the report."""
    if unknown := [name for name in names or () if name not in NAMES]:
        raise typer.BadParameter(f"there is no table or chart '{unknown[0]}'. Choose from {', '.join(NAMES)}")
    if slsqp_seconds is not None and not slsqp_seconds > 0:
        raise typer.BadParameter("it must be above 0", param_hint="--slsqp-seconds")
    # Expand the groups. `dict.fromkeys` drops repeated names and keeps the order.
    chosen = list(dict.fromkeys(each for name in names or () for each in _GROUPS.get(name, [name])))
    registry = registry and user_path("registry", registry)
    out = user_path("out", out or machine.ROOT / ("figures-registry" if registry else "figures"))
    try:
        cases = input_cases.on_registry(registry) if registry else input_cases.shipped()
        committed, origin = CommittedTables.read(), _provenance(registry)
        out.mkdir(parents=True, exist_ok=True)
        with machine.one_thread(), processes(jobs or min(cores(), _MOST_JOBS)) as pool:
            runs = Runs(
                all_windows,
                slsqp_seconds,
                draws,
                cases,
                jobs=pool,
                certificates=None if registry else CERTIFICATES,
                code=origin,
                earlier_sqp="" if registry else committed.tables.get("sqp", ""),
            )
            made = _make_exhibits(chosen, runs, out) if chosen else _make_report(runs, out)
    except ltgs.InputError as error:
        _fail(2, *(f"error: {fault}" for fault in error.faults))
    except OSError as error:
        _fail(2, f"Cannot write to {out}: {error}")
    except BrokenExecutor:
        _fail(1, "A worker process died, perhaps for lack of memory. Try --jobs 1.")
    if comparison := committed.compare({name: t for name, t in made.items() if isinstance(t, Table)}):
        print(comparison, file=sys.stderr)
    print(out if chosen else out / "REPORT.md")


if __name__ == "__main__":
    app(prog_name="python -m reproduce")
