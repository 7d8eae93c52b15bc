"""The one judge of every method's schedule: it checks every constraint, prices it, and knows no solver."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ltgs.errors import InputError
from ltgs.model.caching import derived
from ltgs.model.dispatch import NOTICEABLE, Dispatch, dispatch
from ltgs.model.limits import Limits
from ltgs.model.post_study import study_of
from ltgs.model.problem import Problem, brief_bounds, by_plant, checked
from ltgs.model.production import Array, generation_mw, monthly_cost, net_head_m, thermal_mw

TOLERANCE = 1e-7
"""The largest violation that counts as feasible, relative to the plant's largest flow, storage or output."""

_CHECKS = (
    ("water balance is off", "m³/s"),
    ("discharge is out of bounds", "m³/s"),
    ("spill is below zero", "m³/s"),
    ("storage is out of bounds", "hm³"),
    ("release is below its minimum", "m³/s"),
    ("generation is above capacity", "MW"),
)


@dataclass(frozen=True, eq=False)
class Evaluation:
    objective: float
    generation_mw: Array  # (months, plants)
    thermal_mw: Array  # per month, without any deficit
    violation: float  # the worst one, relative
    fault: str  # what and where that is; empty if feasible
    cost: Array  # per month, discounted; its sum is the objective
    dispatch: Dispatch | None  # with thermal plants
    release_shortfall_hm3: Array | None  # (months, plants), if missing a minimum release has a price

    @property
    def feasible(self) -> bool:
        return not self.fault

    def first_months(self, count: int) -> "Evaluation":
        """The figures of the first `count` months. Feasibility is still that of the whole schedule."""

        def shortened(record: Any) -> Any:
            values = {field.name: getattr(record, field.name) for field in fields(record)}
            return replace(record, **{k: v[:count] for k, v in values.items() if isinstance(v, np.ndarray)})

        found = self.dispatch and shortened(self.dispatch)
        return replace(shortened(self), objective=float(self.cost[:count].sum()), dispatch=found)


@derived("inflow_m3s", "plants.downstream", "plants.storage_min_hm3", "plants.storage_max_hm3")
def flow_scale_m3s(problem: Problem) -> Array:
    """What each plant's flows are measured against: its peak, and a little for the storage above it."""
    return 1 + np.abs(problem.natural_inflow_m3s).max(axis=0) + problem.plants.regulating_storage_hm3 / 100


def power_scale_mw(problem: Problem) -> Array:
    """Likewise for its generation. Its capacity would not do, since a user may write any number for none."""
    plants = problem.plants
    flow = np.minimum(problem.bounds.discharge_max_m3s.max(axis=0), flow_scale_m3s(problem))
    return 1 + np.abs(plants.curves.k * net_head_m(plants.curves, plants.storage_max_hm3, 0.0, 0.0)) * flow


def noticeable(problem: Problem, power_mw: Any) -> Any:
    """Whether it is more than a solver's rounding."""
    return power_mw > NOTICEABLE * problem.area_demand_mw.sum(axis=1).max()


def evaluate(
    problem: Problem, storage_hm3: ArrayLike, discharge_m3s: ArrayLike, spill_m3s: ArrayLike
) -> Evaluation:
    """Check a schedule against every limit, and price it, whichever method made it.

    Args:
        problem: from `ltgs.load` or `ltgs.build`.
        storage_hm3, discharge_m3s, spill_m3s: each of the shape (months, plants), with storage at the
            month's end. A DataFrame's columns are matched by the plants' ids or names, if it has those,
            and its rows by month. If the problem has post-study months and the schedule leaves them out,
            as a result's does, the study alone is checked and priced, without the final target.

    Returns:
        An evaluation, with `objective`, `feasible`, `violation`, `fault` (what is broken, and where) and
        `generation_mw`; and by month `thermal_mw` and `cost`.

    >>> problem = ltgs.load("furnas", months=12)
    >>> table = ltgs.solve(problem).schedule.pivot(index="month", columns="plant")
    >>> ltgs.evaluate(problem, table.storage_hm3, table.discharge_m3s, table.spill_m3s).feasible
    True
    """
    checked(problem, "evaluate")
    given = {"storage_hm3": storage_hm3, "discharge_m3s": discharge_m3s, "spill_m3s": spill_m3s}
    schedule = _as_arrays(*(by_plant(problem, name, value) for name, value in given.items()))
    covers_the_study_alone = schedule[0].shape[:1] == (problem.study_months,)
    return assess(study_of(problem) if covers_the_study_alone else problem, *schedule)


def _as_arrays(*schedule: ArrayLike) -> list[Array]:
    try:
        return [np.asarray(values, float) for values in schedule]
    except (TypeError, ValueError) as error:
        raise InputError(f"storage, discharge and spill must be arrays of numbers: {error}") from None


def assess(
    problem: Problem, storage_hm3: ArrayLike, discharge_m3s: ArrayLike, spill_m3s: ArrayLike
) -> Evaluation:
    """`evaluate`, for a problem that is known to be sound."""
    storage, discharge, spill = _as_arrays(storage_hm3, discharge_m3s, spill_m3s)
    if not storage.shape == discharge.shape == spill.shape == problem.inflow_m3s.shape:
        raise InputError(
            f"storage, discharge and spill need the shape (months, plants) = {problem.inflow_m3s.shape}, "
            f"not {storage.shape}, {discharge.shape} and {spill.shape}"
        )
    with np.errstate(all="ignore"):
        opening, release = problem.opening_storage_hm3(storage), discharge + spill
        generation = generation_mw(problem.plants.curves, (opening + storage) / 2, discharge, release)
        volume, bounds, shortfall = problem.hm3_per_m3s[:, None], brief_bounds(problem), None
        thermal, cost, dispatched = _fill_the_gap(problem, generation)
        if problem.release_shortfall_per_hm3 is not None:
            shortfall = np.maximum(bounds.release_min_m3s - np.maximum(release, 0), 0) * volume
            cost += problem.release_shortfall_per_hm3 * shortfall.sum(axis=1)
        if problem.discount_rate:
            cost *= problem.discount
        imbalance = (storage - opening) / volume + problem.plants.incremental(release) - problem.inflow_m3s
        excess, scale = _excess(problem, bounds, imbalance, storage, discharge, spill, generation)
        violation, fault = _worst(problem, excess, scale)
    return Evaluation(float(cost.sum()), generation, thermal, violation, fault, cost, dispatched, shortfall)


def _fill_the_gap(problem: Problem, generation_mw: Array) -> tuple[Array, Array, Dispatch | None]:
    """Each month's thermal generation and its cost, which are NaN where hydro is not finite."""
    hydro = generation_mw.sum(axis=1)
    if problem.grid is None:
        thermal = thermal_mw(problem.demand_mw, hydro) + 0 * hydro
        return thermal, monthly_cost(problem.cost, thermal), None
    by_area = problem.grid.by_area(generation_mw, problem.grid.plant_area)
    found = dispatch(problem.grid, problem.area_demand_mw, np.where(np.isfinite(by_area), by_area, 0))
    return found.thermal_mw.sum(axis=1) + 0 * hydro, problem.hours * found.cost_per_hour + 0 * hydro, found


def _excess(
    problem: Problem,
    bounds: Limits,
    imbalance_m3s: Array,
    storage: Array,
    discharge: Array,
    spill: Array,
    generation_mw: Array,
) -> tuple[Array, Array]:
    """By how much each of `_CHECKS` fails, by month and plant; and what that is measured against."""
    plants, extended = problem.plants, problem.limits or problem.cap_generation
    excess = np.empty((6 if extended else 4, *storage.shape))
    scale = np.empty((len(excess), 1, len(plants)))
    scale[:], scale[3] = flow_scale_m3s(problem), 1 + plants.storage_max_hm3
    np.abs(imbalance_m3s, out=excess[0])
    np.maximum(bounds.discharge_min_m3s - discharge, discharge - bounds.discharge_max_m3s, out=excess[1])
    np.negative(spill, out=excess[2])
    np.maximum(bounds.storage_min_hm3 - storage, storage - bounds.storage_max_hm3, out=excess[3])
    excess[4:] = 0
    if problem.limits and problem.release_shortfall_per_hm3 is None:
        excess[4] = np.where(bounds.release_min_m3s > 0, bounds.release_min_m3s - discharge - spill, 0)
    if problem.cap_generation:
        excess[5], scale[5] = generation_mw - bounds.capacity_mw, power_scale_mw(problem)
    return excess, scale


def _worst(problem: Problem, excess: Array, scale: Array) -> tuple[float, str]:
    excess /= scale
    violation = float(excess.max())
    if violation <= TOLERANCE:
        return violation, ""
    check, month, plant = np.unravel_index(excess.argmax(), excess.shape)  # argmax finds a NaN first
    place = f"at plant {problem.plants.ids[plant]} in {problem.dates[month]}"
    if not np.isfinite(violation):
        return np.inf, f"a number is not finite {place}"
    what, unit = _CHECKS[check]
    return violation, f"{what} by {violation * scale[check, 0, plant]:.3g} {unit} {place}"
