"""`ltgs check`: load a case, summarize it, and look for errors, implausible values and a lack of water."""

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
    """Report a case's errors and implausible values, and whether it has enough water."""
    from logging.handlers import BufferingHandler

    from ltgs.io.load import load
    from ltgs.validation.infeasibility import Undecided, describe_shortage
    from ltgs.validation.plausibility import plausibility_warnings

    collector = BufferingHandler(sys.maxsize)  # keeps every logged message, so that warnings can be counted
    logging.getLogger().addHandler(collector)
    problem = load(case, period, start, months, inflow_start)
    for warning in plausibility_warnings(problem):
        logging.warning("warning: %s", warning)
    warning_count = sum(record.getMessage().startswith("warning") for record in collector.buffer)
    for label, content in (*_summary_lines(problem), ("warnings", warning_count)):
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


def _summary_lines(problem: "Problem") -> "Iterator[tuple[str, str]]":
    """Yield the label and the text of each line of the case's summary."""
    import numpy as np

    from ltgs.model.post_study import study_of

    plants, record, grid = problem.plants, problem.case.inflow_m3s, problem.grid
    yield "case", problem.name
    capacity = f"{plants.capacity_mw.sum():.6g} MW{', capped' if problem.cap_generation else ''}"
    yield "plants", f"{len(plants)} ({plants.is_reservoir.sum()} with storage), {capacity}"
    if problem.limits:
        limit_counts = []
        for name, values in problem.limits._asdict().items():
            # `values` is shaped (months, plants), and is NaN where no monthly limit is set.
            if count := (~np.isnan(values)).any(axis=0).sum():
                limit_counts.append(f"{name} at {count} {'plants' if count > 1 else 'plant'}")
        yield "limits", ", ".join(limit_counts) or "none in this window"
    if grid:
        max_mw = grid.generation_max_mw.sum(axis=1).max()
        yield (
            "thermal",
            f"{len(grid.unit_ids)}, up to {max_mw:.6g} MW; deficit at {grid.deficit_per_mwh:g} per MWh",
        )
        if len(grid.areas) > 1:
            yield "areas", ", ".join(grid.areas)
            yield "links", str(len(grid.link_from))
    start_note = f", taken from {problem.inflow_start}" if problem.inflow_start else ""
    wrap_note = ", wrapping around" if record.wraps else ""
    yield "inflows", f"{record.start} to {record.dates[-1]}{start_note}{wrap_note}"
    study = study_of(problem)  # the problem without its post-study months
    demand_mw = study.area_demand_mw.sum(axis=1).mean()
    rate_note = f", discounted at {100 * problem.discount_rate:g}% a year" if problem.discount_rate else ""
    yield "window", f"{study.start} to {study.dates[-1]}, mean demand {demand_mw:.6g} MW{rate_note}"
    if problem.post_study_months:
        yield "horizon", f"to {problem.dates[-1]}, with {problem.post_study_months} post-study months"
