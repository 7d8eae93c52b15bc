"""Finding minimum storages that every historical series can meet, by simulating a rule that saves water.

A historical series is a run of consecutive months of the flow record, as long as the case's horizon.
storage_targets.py uses the result to keep an imported case feasible in every series.
"""

import numpy as np

from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH
from ltgs.model.production import Array
from ltgs.newave.hydro.hydro_plant import HydroPlant

# A lowered minimum is set this share of useful storage below the storage reached, because an interior-point
# method needs strictly feasible points.
_MARGIN = 1e-3


def reachable_minimums_hm3(
    plants: list[HydroPlant], series_m3s: Array, initial_hm3: Array, minimum_hm3: Array, maximum_hm3: Array
) -> Array:
    """Return `minimum_hm3`, lowered wherever the rule below fails to reach it in at least one series.

    `series_m3s` has natural flows, shaped (series, months, plants). `initial_hm3` is shaped (plants,), and
    the two limits and the result are shaped (months, plants).

    Under the rule, each reservoir aims at the largest of its present and future minimums, and releases any
    water above that. Then the reservoirs refill in turn, from the one furthest downstream. Each may keep only
    water that is still spare at its own plant and at every plant below it, so that no release is negative.
    """
    largest_ahead = np.maximum.accumulate(minimum_hm3[::-1])[::-1]
    goal = np.minimum(largest_ahead, maximum_hm3)
    # A path has the positions of a reservoir and of each plant below it. Sorting by length puts each
    # reservoir before those upstream of it.
    paths = sorted((plant.river_path for plant in plants if plant.is_reservoir), key=len)
    storage = np.tile(initial_hm3, (len(series_m3s), 1))  # (series, plants)
    reached = np.empty_like(minimum_hm3)  # the lowest storage over all series, at the end of each month
    for t in range(len(minimum_hm3)):
        # `spare` is the volume that passes each plant in this month, unless a reservoir keeps it.
        spare = series_m3s[:, t] * HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH
        # First, the reservoirs above their goals release the excess.
        for path in paths:
            reservoir = path[0]
            excess = np.maximum(storage[:, reservoir] - goal[t, reservoir], 0)
            spare[:, path] += excess[:, None]
        np.minimum(storage, goal[t], out=storage)
        # Then those below their goals refill.
        for path in paths:
            reservoir = path[0]
            available = spare[:, path].min(axis=1).clip(0)
            refilled = np.minimum(goal[t, reservoir], storage[:, reservoir] + available)
            spare[:, path] -= (refilled - storage[:, reservoir])[:, None]
            storage[:, reservoir] = refilled
        reached[t] = storage.min(axis=0)
    low, high = np.array([plant.storage_range_hm3 for plant in plants]).T
    return np.where(reached >= minimum_hm3, minimum_hm3, np.maximum(reached - _MARGIN * (high - low), low))
