"""The operating rule of a simulation: how the plants follow a plan when the inflow is not the forecast.

`operate` settles one month's storages and releases. `split_releases` then divides the releases of all months
between the turbines and the spillways. See "When the inflow is not the forecast" in docs/policies.md.

- A plant's release is its discharge (through the turbines) plus its spill.
- A floor or a ceiling is a month's lower or upper limit on storage. The final target is the least storage at
  the end of the horizon.
- A minimum release is hard if it must be met, and priced if it may be missed at a cost.
- A reserve is the storage that a plant needs at the end of a month to be able to reach its later floors.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ltgs.model.curtailment import curtail_surplus, move_spill_to_turbines
from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s
from ltgs.model.limits import Limits, discharge_within_capacity, limits_in_force
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.operation.policy import Decision
from ltgs.validation.infeasibility import required_release_m3s


class Outcome(NamedTuple):
    """The storage and the release that each plant really had in one month, and what it had planned."""

    storage_hm3: Array
    release_m3s: Array
    planned: Decision
    foreseen: bool = False  # whether the plan knew the real inflow and is taken as it is


def floors_hm3(problem: Problem) -> Array:
    """Return the floors, as (months, plants). The final target is not included."""
    if problem.limits is None:
        return np.broadcast_to(problem.plants.storage_min_hm3, problem.inflow_m3s.shape)
    return limits_in_force(problem.limits, problem.plants).storage_min_hm3


def hold_back(problem: Problem, month: int) -> Decision:
    """Return the decision to release as little as possible."""
    bounds = problem.bounds
    nothing = np.zeros(len(problem.plants))
    return Decision(bounds.discharge_min_m3s[month], nothing, bounds.storage_max_hm3[month])


def operate_months(
    problem: Problem, decide: Callable[[int, Array], Decision], fallback: Problem | None = None
) -> Iterator[Outcome]:
    """Yield each month's outcome under `decide(month, opening storage)`. Stop early if the water runs out.

    If there is a `fallback`, a month in which the water runs out is first tried again under its limits.
    """
    storage = problem.initial_storage_hm3
    for month in range(problem.months):
        decision = decide(month, storage)
        outcome = operate(problem, month, storage, decision)
        if outcome is None and fallback:
            outcome = operate(fallback, month, storage, decision)
        if outcome is None:
            return
        storage = outcome.storage_hm3
        yield outcome


def operate(problem: Problem, month: int, opening_hm3: Array, planned: Decision) -> Outcome | None:
    """Follow the decision as far as the limits allow. Return None if a minimum discharge cannot be met.

    The plants act from the headwaters down. Each releases its planned discharge, and its storage absorbs the
    error of the forecast. It releases planned spill only while it is above its planned storage. The release
    rises if the storage would pass its ceiling, and falls if it would drop below its floor or its reserve.

    When water is short, the limits are given up in this order: a priced minimum release, the final target,
    a reserve, a floor, and a hard minimum release.
    """
    plants, hm3_per_m3s = problem.plants, problem.hm3_per_m3s[month]
    limits = Limits(*(bound[month] for bound in problem.bounds))
    planned_release_m3s = planned.discharge_m3s + planned.spill_m3s
    required_m3s = required_release_m3s(problem)[month]
    # The part of the minimum release, hard or priced, that the plan meant to meet.
    planned_minimum = np.minimum(limits.release_min_m3s, planned_release_m3s)
    floor = floors_hm3(problem)[month]
    reserve = np.clip(planned.reserve_hm3, floor, limits.storage_max_hm3)
    tolerance = TOLERANCE / 10 * flow_scale_m3s(problem)
    river = _River(plants, hm3_per_m3s, opening_hm3.copy(), problem.inflow_m3s[month].copy())
    storage, release = river.storage_hm3, river.release_m3s
    for i in plants.upstream_first.tolist():
        available_hm3 = storage[i] + release[i] * hm3_per_m3s  # `release[i]` still holds the arriving flow
        kept_hm3 = max(available_hm3 - planned_release_m3s[i] * hm3_per_m3s, planned.storage_hm3[i])
        after_discharge_hm3 = available_hm3 - planned.discharge_m3s[i] * hm3_per_m3s
        kept_hm3 = min(kept_hm3, after_discharge_hm3, limits.storage_max_hm3[i])
        reachable_reserve_hm3 = min(reserve[i], available_hm3 - required_m3s[i] * hm3_per_m3s)
        storage[i] = max(kept_hm3, limits.storage_min_hm3[i], reachable_reserve_hm3)
        release[i] = (available_hm3 - storage[i]) / hm3_per_m3s
        # Meet the required release with stored water, giving up one limit on storage at a time.
        for lowest_hm3 in (reserve, floor, plants.storage_min_hm3):
            river.draw_down(i, required_m3s[i], lowest_hm3)
            if release[i] >= required_m3s[i] - tolerance[i]:
                break
        if release[i] < limits.discharge_min_m3s[i] - tolerance[i]:
            return None
        if planned_minimum[i] > required_m3s[i]:  # a priced minimum, for which no storage limit is given up
            river.draw_down(i, planned_minimum[i], np.maximum(reserve, limits.storage_min_hm3))
        if (below := plants.downstream[i]) >= 0:
            release[below] += release[i]
    # A release may be below the minimum discharge by rounding, within the tolerance.
    return Outcome(storage, np.maximum(release, limits.discharge_min_m3s), planned)


def split_releases(problem: Problem, outcomes: Sequence[Outcome]) -> tuple[Array, Array, Array]:
    """Return the storage, discharge and spill, each (months, plants), from the outcomes of all the months.

    The turbines take the planned discharge and any release beyond the plan, within their limits. They also
    take the planned spill where that generates more. Water whose power nobody can use is then spilled.
    """
    bounds = problem.bounds
    storage = np.array([outcome.storage_hm3 for outcome in outcomes])
    release = np.array([outcome.release_m3s for outcome in outcomes])
    planned_discharge = np.array([outcome.planned.discharge_m3s for outcome in outcomes])
    planned_spill = np.array([outcome.planned.spill_m3s for outcome in outcomes])
    beyond_plan = np.maximum(release - (planned_discharge + planned_spill), 0)
    discharge = np.minimum(release, planned_discharge + beyond_plan)
    discharge = np.clip(discharge, bounds.discharge_min_m3s, bounds.discharge_max_m3s)
    if problem.cap_generation:
        mean_storage = problem.mean_storage_hm3(storage)
        discharge = discharge_within_capacity(problem.plants, bounds, mean_storage, discharge, release)
    foreseen = [outcome.foreseen for outcome in outcomes]
    discharge[foreseen] = planned_discharge[foreseen]
    discharge, spill = move_spill_to_turbines(problem, storage, discharge, np.maximum(release - discharge, 0))
    discharge, spill = curtail_surplus(problem, storage, discharge, spill)
    return storage, discharge, spill


class _River(NamedTuple):
    """The state of the plants while `operate` settles a month.

    Until a plant's turn comes, its entry of `release_m3s` holds the flow that reaches it.
    """

    plants: Plants
    hm3_per_m3s: float
    storage_hm3: Array
    release_m3s: Array

    def draw_down(self, plant: int, wanted_m3s: float, level_hm3: Array) -> None:
        """Raise a plant's release toward `wanted_m3s`, without lowering any storage below its `level_hm3`.

        The plant's own reservoir is used first, and then those upstream, nearest first.
        """
        plants, hm3_per_m3s, storage, release = self
        paths = [[plant]]  # a breadth-first queue; each path runs upstream from the plant to a source
        for path in paths:
            source, missing_m3s = path[-1], wanted_m3s - release[plant]
            if missing_m3s <= 0:
                return
            left_hm3 = max(
                storage[source] - missing_m3s * hm3_per_m3s, min(level_hm3[source], storage[source])
            )
            release[path] += (storage[source] - left_hm3) / hm3_per_m3s
            storage[source] = left_hm3
            paths.extend([*path, feeder] for feeder in np.flatnonzero(plants.downstream == source).tolist())
