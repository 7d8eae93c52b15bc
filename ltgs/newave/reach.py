"""Lowering the floors that some series of the record could not reach. In a case, floors are hard."""

import numpy as np

from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH
from ltgs.model.production import Array
from ltgs.newave.plant import Plant

_ROOM = 1e-3  # of the useful storage: an interior-point method needs an interior


def within_reach(
    plants: list[Plant], series_m3s: Array, initial: Array, floor: Array, ceiling: Array
) -> Array:
    """The floors (months, plants), no higher than one way of operating reaches in every series.

    `series_m3s` are natural flows, shaped (series, months, plants). Each lake keeps what its later floors
    ask for, and refills from whatever flows at it and at every plant below it. The lowest lakes go first.
    """
    wanted = np.minimum(np.maximum.accumulate(floor[::-1])[::-1], ceiling)
    lakes = sorted((plant.course for plant in plants if plant.is_reservoir), key=len)
    storage, least = np.tile(initial, (len(series_m3s), 1)), np.empty_like(floor)
    for t in range(len(floor)):
        spare = series_m3s[:, t] * HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH
        for course in lakes:
            spare[:, course] += np.maximum(storage[:, course[:1]] - wanted[t, course[0]], 0)
        np.minimum(storage, wanted[t], out=storage)
        for course in lakes:
            lake = course[0]
            filled = np.minimum(wanted[t, lake], storage[:, lake] + spare[:, course].min(axis=1).clip(0))
            spare[:, course] -= (filled - storage[:, lake])[:, None]
            storage[:, lake] = filled
        least[t] = storage.min(axis=0)
    low, high = np.array([plant.storage_range_hm3 for plant in plants]).T
    return np.where(least >= floor, floor, np.maximum(least - _ROOM * (high - low), low))
