"""The columns of the result files, from a problem and the evaluation of its schedule."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ltgs.model.costs import BY_PLANT, PARTS, cost_parts
from ltgs.model.curtailment import turbine_spill
from ltgs.model.dispatch import Dispatch
from ltgs.model.dispatch import dispatch as merit_order
from ltgs.model.evaluate import Evaluation, noticeable
from ltgs.model.problem import Problem
from ltgs.model.production import Array, marginal_cost

Columns = dict[str, Any]

_LEAST_WEIGHT = 1e-150  # a month discounted below this has no usable multiplier
_TOTALS = ("demand_mw", "hydro_mw", "thermal_mw", "cost", "storage_hm3", "surplus_mw")
_SUPPLIES = ("hydro_mw", "thermal_mw", "deficit_mw", "import_mw")


def marginal_costs(
    problem: Problem, evaluation: Evaluation, schedule: Sequence[Array], price_per_mw: Array | None
) -> Array:
    """By month and area, not discounted: per MWh with thermal plants, or else per MW for the month.

    Where hydro is marginal, only the solver's multiplier knows the price. Without one, this is the cost of
    one more MW at the releases of the `schedule`, which is its storage, discharge and spill.
    """
    if price_per_mw is None:
        return _next_cost(problem, evaluation, *schedule)
    price = np.maximum(np.reshape(price_per_mw, problem.area_demand_mw.shape), 0)
    weight = (problem.discount * (problem.hours if problem.grid else 1))[:, None]
    with np.errstate(all="ignore"):
        undiscounted = price / weight
    if (weight > _LEAST_WEIGHT).all():
        return undiscounted
    return np.where(weight > _LEAST_WEIGHT, undiscounted, _next_cost(problem, evaluation, *schedule))


def _next_cost(
    problem: Problem, evaluation: Evaluation, storage: Array, discharge: Array, spill: Array
) -> Array:
    """The cost of one more MW. It is zero where that can come from a surplus, or from turbining the spill."""
    available_mw = problem.generation_mw(storage, *turbine_spill(problem, storage, discharge, spill))
    grid = problem.grid
    if grid and evaluation.dispatch:
        with_spill = merit_order(grid, problem.area_demand_mw, grid.by_area(available_mw, grid.plant_area))
        return np.where(with_spill.next_cost_per_mwh == 0, 0.0, evaluation.dispatch.next_cost_per_mwh)
    is_free = noticeable(problem, available_mw.sum(axis=1) - problem.demand_mw)
    return np.where(is_free, 0.0, marginal_cost(problem.cost, evaluation.thermal_mw))[:, None]


def by_month(problem: Problem, items: Mapping[str, Sequence[str]], values: Mapping[str, Any]) -> Columns:
    """A row per month and item. `items` name the items, and `values` are (months, items) or None."""
    count = max(map(len, items.values()), default=1)
    columns = {"month": np.repeat(problem.dates.astype(str), count)}
    columns |= {name: np.array([*labels] * problem.months, object) for name, labels in items.items()}
    if any(array is None for array in values.values()):
        return {name: column[:0] for name, column in columns.items()} | dict.fromkeys(values, np.empty(0))
    return columns | {name: np.ravel(array) for name, array in values.items()}


def totals(
    problem: Problem, evaluation: Evaluation | None, storage_hm3: Array, marginal: Array | None
) -> Columns:
    found = evaluation and evaluation.dispatch
    values: Columns = dict.fromkeys(_TOTALS)
    if evaluation:
        demand, hydro = problem.area_demand_mw.sum(axis=1), evaluation.generation_mw.sum(axis=1)
        surplus = found.surplus_mw.sum(axis=1) if found else np.maximum(hydro - demand, 0)
        sums = demand, hydro, evaluation.thermal_mw, evaluation.cost, storage_hm3.sum(axis=1), surplus
        values = dict(zip(_TOTALS, sums, strict=True))
    if problem.demand_mw.ndim == 1:
        values["marginal_cost"] = marginal
    if problem.grid:
        values["deficit_mw"] = found and found.deficit_mw.sum(axis=1)
    return by_month(problem, {}, values)


def costs(problem: Problem, evaluation: Evaluation | None) -> Columns:
    return by_month(problem, {"part": PARTS}, {"cost": evaluation and cost_parts(problem, evaluation)})


def missed_releases(problem: Problem, by_plant: Array | None) -> Columns:
    """A row per plant, from an array of the shape (plants, `BY_PLANT`). None gives no rows."""
    values = np.empty((0, len(BY_PLANT))) if by_plant is None else by_plant
    labels = {"plant": problem.plants.ids, "name": problem.plants.names}
    columns = {name: np.array(words[: len(values)], object) for name, words in labels.items()}
    return columns | dict(zip(BY_PLANT, values.T, strict=True))


def areas(problem: Problem, found: Dispatch | None, marginal: Array | None) -> Columns:
    values = {
        "demand_mw": problem.area_demand_mw,
        **{name: getattr(found, name, None) for name in _SUPPLIES},
        "marginal_cost_per_mwh": marginal,
        "surplus_mw": found and found.surplus_mw,
    }
    return by_month(problem, {"area": problem.grid.areas if problem.grid else ()}, values)


def dispatch(problem: Problem, found: Dispatch | None) -> Columns:
    units = problem.grid.unit_ids if problem.grid else ()
    return by_month(problem, {"unit": units}, {"generation_mw": found and found.generation_mw})


def exchanges(problem: Problem, found: Dispatch | None) -> Columns:
    grid = problem.grid
    ends = {
        name: [grid.areas[area] for area in getattr(grid, f"link_{name}")] if grid else []
        for name in ("from", "to")
    }
    values = {"flow_mw": found and found.flow_mw, "capacity_mw": grid and grid.link_capacity_mw}
    return by_month(problem, ends, values)
