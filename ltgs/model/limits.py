"""The limits of hydro plants that may change from month to month: the columns of limits.csv.

In a month for which no limit is set, the plant's own value holds, which is the one in the table of plants.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.model.plants import Plants
from ltgs.model.production import Array, generation_mw
from ltgs.model.value_checks import LIMIT_RULES, RANGE_RULES, check_edit, first_index

_HALVINGS = 50  # the steps of a bisection: they narrow its interval to about the precision of a float


class Limits(NamedTuple):
    """In a case each field is a `Timetable`, and in a problem an array of the shape (months, plants).

    NaN means that the plant's own value holds.
    """

    storage_min_hm3: Any  # at the month's end
    storage_max_hm3: Any
    discharge_min_m3s: Any
    discharge_max_m3s: Any
    release_min_m3s: Any  # discharge plus spill
    capacity_mw: Any  # limits generation only if the problem's `cap_generation` is true


def limits_in_force(limits: Limits, plants: Plants) -> Limits:
    """Return the limits with each NaN replaced by the plant's own value, or by 0 for the minimum release."""
    own_values = (getattr(plants, name, 0.0) for name in Limits._fields)
    pairs = zip(limits, own_values, strict=True)
    return Limits(*(np.where(np.isnan(monthly), own, monthly) for monthly, own in pairs))


def check_limits(limits: Limits, plants: Plants, dates: NDArray[np.datetime64]) -> None:
    """Raise `InputError` at the first invalid value among a problem's monthly limits."""

    def describe(field: str, value: float, month: int, plant: int) -> str:
        return f"limits: {field} of plant {plants.ids[plant]} in {dates[month]}: {value:g}"

    given = limits._asdict()
    for field, values in given.items():
        if (infinite := np.isinf(values)).any():
            index = first_index(infinite)
            raise InputError(f"{describe(field, values[index], *index)} is not a finite number")
    own = {"own_storage_min_hm3": plants.storage_min_hm3, "own_storage_max_hm3": plants.storage_max_hm3}
    check_edit(LIMIT_RULES, given | own, describe)
    check_edit(RANGE_RULES, limits_in_force(limits, plants)._asdict(), describe)


def discharge_within_capacity(
    plants: Plants, limits: Limits, mean_storage_hm3: Array, discharge_m3s: Array, release_m3s: Array
) -> Array:
    """Return the discharge, lowered where needed so that generation is at most `limits.capacity_mw`.

    The mean storage and the release stay fixed. The discharge is found by bisection, and is not lowered below
    its minimum. All arrays have the shape (months, plants).
    """

    def allowed(flow: Array) -> Array:
        return generation_mw(plants.curves, mean_storage_hm3, flow, release_m3s) <= limits.capacity_mw

    low, high = np.where(allowed(discharge_m3s), discharge_m3s, limits.discharge_min_m3s), discharge_m3s
    if not (low < high).any():
        return low
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        fits = allowed(middle)
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return low
