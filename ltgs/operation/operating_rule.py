"""The rule that turns a month's decision and its real inflow into what happens."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s
from ltgs.model.limits import Limits, overriding, within_capacity
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.validation.infeasibility import least_release_m3s


class Month(NamedTuple):
    """One month of a schedule, with an entry per plant."""

    storage_hm3: Array
    discharge_m3s: Array
    spill_m3s: Array


class Decision(NamedTuple):
    planned: Month
    reserve_hm3: Array | float = -np.inf  # the storage that later floors need at this month's end


def floors_hm3(problem: Problem) -> Array:
    """The least storage by month and plant, without the final target."""
    if problem.limits is None:
        return np.broadcast_to(problem.plants.storage_min_hm3, problem.inflow_m3s.shape)
    return overriding(problem.limits, problem.plants).storage_min_hm3


def holding_back(problem: Problem, month: int) -> Decision:
    """The decision to release as little as possible."""
    bounds = problem.bounds
    nothing = np.zeros(len(problem.plants))
    return Decision(Month(bounds.storage_max_hm3[month], bounds.discharge_min_m3s[month], nothing))


def following(problem: Problem, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array) -> Decision:
    """The first month of a plan.

    Its reserve is the least storage from which a plant reaches each raised floor, if it then holds back all
    that it may of the water that the plan brings it.
    """
    floors, volume = floors_hm3(problem), problem.hm3_per_m3s[:, None]
    spare = (discharge_m3s + spill_m3s - least_release_m3s(problem)) * volume
    gain = storage_hm3[1:] - storage_hm3[0] + spare[1:].cumsum(axis=0)
    raised = floors[1:] > problem.plants.storage_min_hm3
    reserve = np.max(floors[1:] - gain, axis=0, where=raised, initial=-np.inf)
    return Decision(Month(storage_hm3[0], discharge_m3s[0], spill_m3s[0]), reserve)


def run_through(problem: Problem, decide: Callable[[int, Array], Decision]) -> Iterator[Month]:
    """What happens under `decide(month, opening storage)`, until the horizon or until the water runs out."""
    storage = problem.initial_storage_hm3
    for month in range(problem.months):
        if (outcome := operate(problem, month, storage, decide(month, storage))) is None:
            return
        storage = outcome.storage_hm3
        yield outcome


def operate(problem: Problem, month: int, opening_hm3: Array, decision: Decision) -> Month | None:
    """Follow the decision as far as the limits allow. None if a minimum discharge cannot be met at all.

    Each plant, from the headwaters down, keeps the decided discharge and lets storage take the surprise.
    Decided spill is only let go from above the decided storage. Release rises to keep storage under its
    ceiling, through the turbines first, and falls to keep it over its floor and its reserve. When water is
    short, these give way in turn: a priced release, the final target, a reserve, a floor, a hard release.
    """
    plants, volume, planned = problem.plants, problem.hm3_per_m3s[month], decision.planned
    limits = Limits(*(bound[month] for bound in problem.bounds))
    decided, least = planned.discharge_m3s + planned.spill_m3s, least_release_m3s(problem)[month]
    promised = np.minimum(limits.release_min_m3s, decided)
    floor = floors_hm3(problem)[month]
    reserve = np.clip(decision.reserve_hm3, floor, limits.storage_max_hm3)
    slack = TOLERANCE / 10 * flow_scale_m3s(problem)
    river = _River(plants, volume, opening_hm3.copy(), problem.inflow_m3s[month].copy())
    storage, release = river.storage_hm3, river.release_m3s
    for i in plants.upstream_first.tolist():
        water = storage[i] + release[i] * volume
        kept = max(water - decided[i] * volume, planned.storage_hm3[i])
        kept = min(kept, water - planned.discharge_m3s[i] * volume, limits.storage_max_hm3[i])
        storage[i] = max(kept, limits.storage_min_hm3[i], min(reserve[i], water - least[i] * volume))
        release[i] = (water - storage[i]) / volume
        for level in (reserve, floor, plants.storage_min_hm3):
            river.draw_down(i, least[i], level)
            if release[i] >= least[i] - slack[i]:
                break
        if release[i] < limits.discharge_min_m3s[i] - slack[i]:
            return None
        if promised[i] > least[i]:
            river.draw_down(i, promised[i], np.maximum(reserve, limits.storage_min_hm3))
        if (below := plants.downstream[i]) >= 0:
            release[below] += release[i]
    discharge = np.minimum(release, planned.discharge_m3s + np.maximum(release - decided, 0))
    discharge = np.clip(discharge, limits.discharge_min_m3s, limits.discharge_max_m3s)
    if problem.cap_generation:
        discharge = within_capacity(plants, limits, (opening_hm3 + storage) / 2, discharge, release)
    return Month(storage, discharge, np.maximum(release - discharge, 0))


class _River(NamedTuple):
    """A month as settled so far. Until a plant's turn, its release is the water that reaches it."""

    plants: Plants
    hm3_per_m3s: float
    storage_hm3: Array
    release_m3s: Array

    def draw_down(self, plant: int, wanted_m3s: float, level_hm3: Array) -> None:
        """Make up a plant's release from storage above `level_hm3`: its own, then the nearest upstream."""
        plants, volume, storage, release = self
        paths = [[plant]]
        for path in paths:
            source, lack = path[-1], wanted_m3s - release[plant]
            if lack <= 0:
                return
            left = max(storage[source] - lack * volume, min(level_hm3[source], storage[source]))
            release[path] += (storage[source] - left) / volume
            storage[source] = left
            paths.extend([*path, feeder] for feeder in np.flatnonzero(plants.downstream == source).tolist())
