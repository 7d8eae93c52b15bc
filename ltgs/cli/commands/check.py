import logging
import sys
from typing import TYPE_CHECKING

import typer

from ltgs.cli import arguments

if TYPE_CHECKING:
    from collections.abc import Iterator

    from ltgs.model.problem import Problem


def command(
    case: arguments.Case,
    period: arguments.Period = None,
    start: arguments.Start = None,
    months: arguments.Months = None,
    inflow_start: arguments.InflowStart = None,
) -> None:
    """Report every fault in a case, what is physically doubtful, and whether there is enough water."""
    from logging.handlers import BufferingHandler

    from ltgs.io.load import load
    from ltgs.validation.infeasibility import Undecided, describe_shortage
    from ltgs.validation.plausibility import doubts

    heard = BufferingHandler(sys.maxsize)
    logging.getLogger().addHandler(heard)
    problem = load(case, period, start, months, inflow_start)
    for doubt in doubts(problem):
        logging.warning("warning: %s", doubt)
    warnings = sum(record.getMessage().startswith("warning") for record in heard.buffer)
    for label, content in (*_summary(problem), ("warnings", warnings)):
        typer.echo(f"{label:<10}{content}")
    try:
        shortage = describe_shortage(problem)
    except (Undecided, MemoryError) as error:
        cause = error if isinstance(error, Undecided) else "there is not enough memory to look for a shortage"
        typer.echo(f"undecided: {cause}")
        raise typer.Exit(1) from None
    if shortage:
        typer.echo(f"infeasible: {shortage}")
        raise typer.Exit(1)
    typer.echo("feasible, with no faults")


def _summary(problem: "Problem") -> "Iterator[tuple[str, str]]":
    import numpy as np

    from ltgs.model.post_study import study_of

    plants, record, grid = problem.plants, problem.case.inflow_m3s, problem.grid
    yield "case", problem.name
    capacity = f"{plants.capacity_mw.sum():.6g} MW{', capped' * problem.cap_generation}"
    yield "plants", f"{len(plants)} ({plants.is_reservoir.sum()} with storage), {capacity}"
    if problem.limits:
        counts = {
            name: (~np.isnan(set_)).any(axis=0).sum() for name, set_ in problem.limits._asdict().items()
        }
        limited = [
            f"{name} at {count} plant{'s' * int(count > 1)}" for name, count in counts.items() if count
        ]
        yield "limits", ", ".join(limited) or "none in this window"
    if grid:
        most = grid.generation_max_mw.sum(axis=1).max()
        yield (
            "thermal",
            f"{len(grid.unit_ids)}, up to {most:.6g} MW; deficit at {grid.deficit_per_mwh:g} per MWh",
        )
        if len(grid.areas) > 1:
            yield "areas", ", ".join(grid.areas)
            yield "links", str(len(grid.link_from))
    taken = f", taken from {problem.inflow_start}" if problem.inflow_start else ""
    yield "inflows", f"{record.start} to {record.dates[-1]}{taken}{', wrapping around' * record.wraps}"
    study = study_of(problem)
    demand = study.area_demand_mw.sum(axis=1).mean()
    discounted = f", discounted at {100 * problem.discount_rate:g}% a year" if problem.discount_rate else ""
    yield "window", f"{study.start} to {study.dates[-1]}, mean demand {demand:.6g} MW{discounted}"
    if problem.post_study_months:
        yield "horizon", f"to {problem.dates[-1]}, with {problem.post_study_months} post-study months"
