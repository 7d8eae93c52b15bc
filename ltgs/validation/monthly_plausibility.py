"""The warnings of `ltgs check` about monthly limits, thermal plants, links and the other parts of format 2.

Format 2 is the second version of the case files. Each warning is about data that is valid, but probably not
what the user meant. The data is judged over the problem's months. docs/format-2.md lists the warnings, and
`plausibility.py` has those that apply to every case.
"""

from collections.abc import Iterator

import numpy as np

from ltgs.model.case import Series
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem


def monthly_warnings(problem: Problem) -> Iterator[str]:
    yield from _settings_without_effect(problem)
    yield from _dates_outside_study(problem)
    if problem.discount_rate >= 1:
        yield f"discount_rate is {100 * problem.discount_rate:g}% a year; write 0.12 for 12%"
    if grid := problem.grid:
        yield from _costlier_than_deficit(problem, grid)
        yield from _must_run_above_demand(problem, grid)
        yield from _areas_without_supply(problem, grid)


def _settings_without_effect(problem: Problem) -> Iterator[str]:
    if problem.limits and not problem.cap_generation and not np.isnan(problem.limits.capacity_mw).all():
        yield "the limits on capacity_mw do nothing without cap_generation = true"
    if problem.release_shortfall_per_hm3 == 0 and problem.bounds.release_min_m3s.any():
        yield "release_shortfall_per_hm3 is 0, so the minimum releases do nothing"


def _dates_outside_study(problem: Problem) -> Iterator[str]:
    """Warn of a table that has dated rows, but none within the study.

    It is normal for some dates to lie outside the window. If all do, the user has probably dated the rows by
    the years of the inflows. If the demand is a dated series, all its months count as the study.
    """
    case, study = problem.case, problem.dates
    if isinstance(case.demand_mw, Series):
        study = case.demand_mw.dates
    # The columns of a table share their dates, so one column is enough.
    tables = {"limits": case.limits[0]} if case.limits else {}
    if case.grid:
        tables |= {"thermal": case.grid.cost_per_mwh, "links": case.grid.link_capacity_mw}
    for name, timetable in tables.items():
        if len(dates := timetable.dates) and not np.isin(dates, study).any():
            yield (
                f"{name}: no dated row applies: they run from {dates.min()} to {dates.max()}, and the study "
                f"from {study[0]} to {study[-1]}; dates follow start, not inflow_start"
            )


def _costlier_than_deficit(problem: Problem, grid: Grid) -> Iterator[str]:
    costlier = (grid.cost_per_mwh > grid.deficit_per_mwh) & (grid.generation_max_mw > grid.generation_min_mw)
    for n in np.flatnonzero(costlier.any(axis=0)).tolist():
        t = costlier[:, n].argmax()
        yield (
            f"thermal plant {grid.unit_ids[n]}: costs {grid.cost_per_mwh[t, n]:g} per MWh in "
            f"{problem.dates[t]}, more than the deficit, so load is shed before it runs above its minimum"
        )


def _must_run_above_demand(problem: Problem, grid: Grid) -> Iterator[str]:
    must_run = grid.by_area(grid.generation_min_mw, grid.unit_area)
    demand = problem.area_demand_mw
    # An area can use its demand plus the capacity of its outgoing links, up to the whole system's demand.
    usable = np.minimum(
        demand + grid.by_area(grid.link_capacity_mw, grid.link_from), demand.sum(axis=1)[:, None]
    )
    for a in np.flatnonzero((must_run > usable).any(axis=0)).tolist():
        t = (must_run - usable)[:, a].argmax()
        yield (
            f"area {grid.areas[a]}: thermal plants must run at {must_run[t, a]:.6g} MW in "
            f"{problem.dates[t]}, but its demand and exports can take only {usable[t, a]:.6g} MW"
        )


def _areas_without_supply(problem: Problem, grid: Grid) -> Iterator[str]:
    hydro = grid.by_area(problem.bounds.discharge_max_m3s, grid.plant_area)
    supplied = hydro + grid.by_area(grid.generation_max_mw, grid.unit_area) > 0
    # Each pass adds the areas that have a link from a supplied one. A path has at most (areas - 1) links.
    for _ in grid.areas[1:]:
        supplied |= grid.by_area(grid.link_capacity_mw * supplied[:, grid.link_from], grid.link_to) > 0
    unserved = ~supplied & (problem.area_demand_mw > 0)
    for a in np.flatnonzero(unserved.any(axis=0)).tolist():
        yield (
            f"area {grid.areas[a]}: has demand in {problem.dates[unserved[:, a].argmax()]}, but no plant "
            "of its own and no link from one, so all of it is deficit"
        )
