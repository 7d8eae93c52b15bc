"""The rule that turns a month's decision and its real inflow into what happens."""

from typing import NamedTuple

import numpy as np

from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array


class Month(NamedTuple):
    """One month of a schedule, with an entry per plant."""

    storage_hm3: Array
    discharge_m3s: Array
    spill_m3s: Array


def holding_back(problem: Problem) -> Month:
    """The decision to release as little as possible."""
    plants = problem.plants
    return Month(plants.storage_max_hm3, plants.discharge_min_m3s, np.zeros(len(plants)))


def operate(problem: Problem, month: int, opening_hm3: Array, decision: Month) -> Month | None:
    """Follow the decision as far as the bounds allow. None if a minimum discharge cannot be met at all.

    Each plant, from the headwaters down, keeps the decided discharge and lets storage take the surprise.
    Decided spill is only let go from above the decided storage. Release rises to keep storage under its
    maximum, through the turbines first, and falls to keep it over its floor.
    """
    plants, volume = problem.plants, problem.hm3_per_m3s[month]
    decided = decision.discharge_m3s + decision.spill_m3s
    floor = problem.storage_floor_hm3[month]
    slack = TOLERANCE / 10 * flow_scale_m3s(problem)
    storage, release = opening_hm3.copy(), problem.inflow_m3s[month].copy()
    for i in plants.upstream_first.tolist():
        water = storage[i] + release[i] * volume
        kept = max(water - decided[i] * volume, decision.storage_hm3[i])
        kept = min(kept, water - decision.discharge_m3s[i] * volume, plants.storage_max_hm3[i])
        storage[i] = max(kept, floor[i])
        release[i] = (water - storage[i]) / volume
        if release[i] < plants.discharge_min_m3s[i]:
            _draw_down(problem, i, storage, release, volume)
            if release[i] < plants.discharge_min_m3s[i] - slack[i]:
                return None
        if (below := plants.downstream[i]) >= 0:
            release[below] += release[i]
    discharge = np.minimum(release, decision.discharge_m3s + np.maximum(release - decided, 0))
    discharge = np.clip(discharge, plants.discharge_min_m3s, plants.discharge_max_m3s)
    return Month(storage, discharge, np.maximum(release - discharge, 0))


def _draw_down(problem: Problem, plant: int, storage: Array, release: Array, volume: float) -> None:
    """Make up the plant's minimum discharge from its own storage, then from the nearest ones above it."""
    plants, paths = problem.plants, [[plant]]
    for path in paths:
        source, lack = path[-1], plants.discharge_min_m3s[plant] - release[plant]
        if lack <= 0:
            return
        left = max(storage[source] - lack * volume, plants.storage_min_hm3[source])
        release[path] += (storage[source] - left) / volume
        storage[source] = left
        paths.extend([*path, feeder] for feeder in np.flatnonzero(plants.downstream == source).tolist())


def fullest_end_hm3(problem: Problem) -> Array | None:
    """The final storage if every plant holds back all it can; None if even so the water runs out."""
    storage = problem.initial_storage_hm3
    for month in range(problem.months):
        if (outcome := operate(problem, month, storage, holding_back(problem))) is None:
            return None
        storage = outcome.storage_hm3
    return storage
