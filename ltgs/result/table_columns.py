"""The columns of a result's tables, computed from a problem and the evaluation of its schedule.

`weeks`, `totals`, `costs`, `missed_releases`, `areas`, `dispatch` and `exchanges` each return the columns of
the table of that name, as a dict for `pandas.DataFrame`. Given None for the evaluation or the dispatch, they
return the same columns with no rows. docs/commands.md describes the columns under "Result files".

With weeks or a scenario tree (see `ltgs.model.stages`), each array and table has a row for each stage where
it would have one for each month.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ltgs.model.costs import BY_PLANT, cost_parts, part_names
from ltgs.model.curtailment import move_spill_to_turbines
from ltgs.model.dispatch import Dispatch
from ltgs.model.dispatch import dispatch as merit_order
from ltgs.model.evaluate import Evaluation, is_noticeable
from ltgs.model.features import has_weeks
from ltgs.model.problem import Problem
from ltgs.model.production import Array, marginal_cost
from ltgs.model.staging import WEEKS

Columns = dict[str, Any]

_LEAST_WEIGHT = 1e-150  # the multiplier of a stage with a smaller weight is lost to underflow
_TOTALS = ("demand_mw", "hydro_mw", "thermal_mw", "cost", "storage_hm3", "surplus_mw")
_HISTORY = ("iteration", "seconds", "objective", "gap", "primal_infeasibility", "dual_infeasibility")
_SUPPLIES = ("hydro_mw", "thermal_mw", "deficit_mw", "import_mw")


def marginal_costs(
    problem: Problem, evaluation: Evaluation, schedule: Sequence[Array], price_per_mw: Array | None
) -> Array:
    """Return the marginal cost of demand, without discount or probability, in the shape (months, areas).

    It is per MWh with thermal plants, and otherwise per MW sustained for the month. It comes from the
    solver's multipliers `price_per_mw`, since only they give the price where hydro is the marginal source.
    Without them, it is the cost of one more MW at the releases of `schedule` (storage, discharge and spill).
    """
    if price_per_mw is None:
        return _next_cost(problem, evaluation, *schedule)
    price = np.maximum(np.reshape(price_per_mw, problem.area_demand_mw.shape), 0)
    weight = price_weight(problem)
    with np.errstate(all="ignore"):
        undiscounted = price / weight
    if (is_known := (weight > _LEAST_WEIGHT) & ~np.isnan(price)).all():
        return undiscounted
    return np.where(is_known, undiscounted, _next_cost(problem, evaluation, *schedule))


def price_weight(problem: Problem) -> Array:
    """Return, as (stages, 1), what one more MW adds to the objective at a marginal cost of 1."""
    return (problem.weight * problem.hours if problem.grid else problem.curve_weight)[:, None]


def _next_cost(
    problem: Problem, evaluation: Evaluation, storage: Array, discharge: Array, spill: Array
) -> Array:
    """Return the cost of one more MW. It is zero where a surplus, or spilled water, could supply that MW."""
    available_mw = problem.generation_mw(storage, *move_spill_to_turbines(problem, storage, discharge, spill))
    grid = problem.grid
    if grid and evaluation.dispatch:
        with_spill = merit_order(grid, problem.area_demand_mw, grid.by_area(available_mw, grid.plant_area))
        return np.where(with_spill.next_cost_per_mwh == 0, 0.0, evaluation.dispatch.next_cost_per_mwh)
    is_free = is_noticeable(problem, available_mw.sum(axis=1) - problem.demand_mw)
    return np.where(is_free, 0.0, marginal_cost(problem.cost, evaluation.thermal_mw))[:, None]


def by_month(problem: Problem, items: Mapping[str, Sequence[str]], values: Mapping[str, Any]) -> Columns:
    """Return the columns of a table with a row per month and item, such as a plant or a link.

    `items` has the columns that label the items. Each of `values` has the shape (months, items). If any of
    them is None, the table has no rows.
    """
    count = max(map(len, items.values()), default=1)
    columns = {"month": np.repeat(problem.dates.astype(str), count)}
    columns |= {name: np.array([*labels] * problem.stage_count, object) for name, labels in items.items()}
    if any(array is None for array in values.values()):
        return {name: column[:0] for name, column in columns.items()} | dict.fromkeys(values, np.empty(0))
    return columns | {name: np.ravel(array) for name, array in values.items()}


def weeks(problem: Problem, values: Mapping[str, Any]) -> Columns:
    """`values` has the numeric columns of the schedule, each of the shape (stages, plants) or None."""
    plants = problem.plants
    columns = by_month(problem, {"plant": plants.ids, "name": plants.names}, values)
    count = min(WEEKS * len(plants), len(columns["month"])) if has_weeks(problem) else 0
    stage = np.arange(count) // len(plants)
    # The hours come from volumes, so they are rounded to show 168 and not 168.00000000000003.
    first = {"week": stage + 1, "hours": problem.hours[stage].round(9), "plant": None, "name": None}
    return first | {name: column[:count] for name, column in columns.items()}


def totals(
    problem: Problem, evaluation: Evaluation | None, storage_hm3: Array, marginal: Array | None
) -> Columns:
    dispatched = evaluation and evaluation.dispatch
    values: Columns = dict.fromkeys(_TOTALS)  # all None, which gives a table with no rows
    if evaluation:
        demand, hydro = problem.area_demand_mw.sum(axis=1), evaluation.generation_mw.sum(axis=1)
        surplus = dispatched.surplus_mw.sum(axis=1) if dispatched else np.maximum(hydro - demand, 0)
        sums = demand, hydro, evaluation.thermal_mw, evaluation.cost, storage_hm3.sum(axis=1), surplus
        values = dict(zip(_TOTALS, sums, strict=True))
    if problem.demand_mw.ndim == 1:  # there is only one area
        values["marginal_cost"] = marginal
    if problem.grid:
        values["deficit_mw"] = dispatched and dispatched.deficit_mw.sum(axis=1)
    return by_month(problem, {}, values)


def costs(problem: Problem, evaluation: Evaluation | None) -> Columns:
    values = {"cost": evaluation and cost_parts(problem, evaluation)}
    return by_month(problem, {"part": part_names(problem)}, values)


def missed_releases(problem: Problem, plant_totals: Array | None) -> Columns:
    """`plant_totals` has the shape (plants, `BY_PLANT`), as returned by `missed_by_plant`."""
    values = np.empty((0, len(BY_PLANT))) if plant_totals is None else plant_totals
    labels = {"plant": problem.plants.ids, "name": problem.plants.names}
    columns = {name: np.array(words[: len(values)], object) for name, words in labels.items()}
    return columns | dict(zip(BY_PLANT, values.T, strict=True))


def areas(problem: Problem, dispatched: Dispatch | None, marginal: Array | None) -> Columns:
    values = {
        "demand_mw": problem.area_demand_mw,
        **{name: getattr(dispatched, name, None) for name in _SUPPLIES},
        "marginal_cost_per_mwh": marginal,
        "surplus_mw": dispatched and dispatched.surplus_mw,
    }
    return by_month(problem, {"area": problem.grid.areas if problem.grid else ()}, values)


def dispatch(problem: Problem, dispatched: Dispatch | None) -> Columns:
    units = problem.grid.unit_ids if problem.grid else ()
    return by_month(problem, {"unit": units}, {"generation_mw": dispatched and dispatched.generation_mw})


def exchanges(problem: Problem, dispatched: Dispatch | None) -> Columns:
    grid = problem.grid
    ends = {
        name: [grid.areas[area] for area in getattr(grid, f"link_{name}")] if grid else []
        for name in ("from", "to")
    }
    values = {"flow_mw": dispatched and dispatched.flow_mw, "capacity_mw": grid and grid.link_capacity_mw}
    return by_month(problem, ends, values)


def history(iterates: Sequence[Mapping[str, float]]) -> Columns:
    rows = [{"iteration": k, **row} for k, row in enumerate(iterates)]
    # The usual columns come first, and then the method's own. `dict.fromkeys` drops the repeated names.
    names = dict.fromkeys([*_HISTORY, *(name for row in rows for name in row)])
    return {name: [row.get(name, np.nan) for row in rows] for name in names}
