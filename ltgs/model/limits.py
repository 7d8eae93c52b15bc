"""The limits of a hydro plant that may change from month to month."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError, suggestion
from ltgs.model.plants import Plants
from ltgs.model.production import Array, generation_mw
from ltgs.model.value_checks import LIMIT_RULES, RANGE_RULES, as_float_array, check_edit, first_index

_HALVINGS = 50


class Limits(NamedTuple):
    """In a case each is a `Timetable`, and in a problem an array (months, plants). NaN sets no limit."""

    storage_min_hm3: Any  # at the month's end
    storage_max_hm3: Any
    discharge_min_m3s: Any
    discharge_max_m3s: Any
    release_min_m3s: Any  # discharge plus spill
    capacity_mw: Any  # a limit only with `cap_generation`


def overriding(limits: Limits, plants: Plants) -> Limits:
    """The limits, with each plant's own value where they set none."""
    own = (getattr(plants, name, 0.0) for name in Limits._fields)
    return Limits(*(np.where(np.isnan(set_), usual, set_) for set_, usual in zip(limits, own, strict=True)))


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
    check_edit(RANGE_RULES, overriding(limits, plants)._asdict(), describe)


def changed_limits(old: Limits | None, new: Any, shape: tuple[int, int]) -> Limits | None:
    """A copy of the old limits, but for those that `new` names. None removes them all."""
    if new is None:
        return None
    if isinstance(new, Limits):
        new = new._asdict()
    if not isinstance(new, Mapping):
        raise InputError(f"limits: expected a dict with any of {', '.join(Limits._fields)}; or None")
    for name in new.keys() - Limits._fields:
        raise InputError(f"limits: there is no limit '{name}'. {suggestion(str(name), Limits._fields)}")
    values = {name: new.get(name, getattr(old, name, np.nan)) for name in Limits._fields}
    return Limits(*(as_float_array(f"limits: {name}", value, shape) for name, value in values.items()))


def within_capacity(
    plants: Plants, limits: Limits, mean_storage_hm3: Array, discharge_m3s: Array, release_m3s: Array
) -> Array:
    """The discharge, lowered by bisection to what the cap allows at this head, but not below its minimum."""

    def allowed(flow: Array) -> Array:
        return generation_mw(plants.curves, mean_storage_hm3, flow, release_m3s) <= limits.capacity_mw

    low, high = np.where(allowed(discharge_m3s), discharge_m3s, limits.discharge_min_m3s), discharge_m3s
    for _ in range(_HALVINGS if (low < high).any() else 0):
        fits = allowed(middle := (low + high) / 2)
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return low
