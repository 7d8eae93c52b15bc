"""What meets the demand beside hydro: thermal plants, links between areas, and deficit."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError

MONTHLY = ("cost_per_mwh", "generation_min_mw", "generation_max_mw", "link_capacity_mw")
POSITIONS = ("plant_area", "unit_area", "link_from", "link_to")
GRID_ARRAYS = (*MONTHLY, *POSITIONS)


@dataclass(frozen=True, eq=False)
class Grid:
    """A unit is a thermal plant. An absent unit or link has limits of zero.

    In a case each of the `MONTHLY` fields is a `Timetable`, and in a problem an array with a row per month.
    """

    areas: tuple[str, ...]
    plant_area: NDArray[np.int64]  # by hydro plant: a position in `areas`
    unit_ids: tuple[str, ...]
    unit_names: tuple[str, ...]
    unit_area: NDArray[np.int64]
    cost_per_mwh: Any
    generation_min_mw: Any
    generation_max_mw: Any
    link_from: NDArray[np.int64]
    link_to: NDArray[np.int64]
    link_capacity_mw: Any
    deficit_per_mwh: float

    def with_monthly(self, convert: Callable[[Any], Any]) -> "Grid":
        """A copy with `convert` applied to each monthly field."""
        positions = {name: getattr(self, name).copy() for name in POSITIONS}
        return replace(self, **positions, **{name: convert(getattr(self, name)) for name in MONTHLY})

    def by_area(self, values: NDArray[np.float64], area: NDArray[np.int64]) -> NDArray[np.float64]:
        """The sums (months, areas) of values (months, items), given each item's area."""
        return np.stack([values[:, area == a].sum(axis=1) for a in range(len(self.areas))], axis=1)

    def check(self, plants: int, dates: NDArray[np.datetime64]) -> None:
        """Raise `InputError` at the first thing that makes no sense in a problem's grid."""
        units, links = len(self.unit_ids), len(self.link_from)
        for name, count in zip(POSITIONS, (plants, units, links, links), strict=True):
            area = getattr(self, name)
            fits = isinstance(area, np.ndarray) and area.shape == (count,) and area.dtype.kind == "i"
            if not fits or ((area < 0) | (area >= len(self.areas))).any():
                raise InputError(f"grid: {name} needs an array of {count} positions in `areas`")
        ends = list(zip(self.link_from.tolist(), self.link_to.tolist(), strict=True))
        if len(set(ends)) < links or any(start == end for start, end in ends):
            raise InputError("grid: a link must join two areas, and no other link the same two that way")
        if not 0 <= self.deficit_per_mwh < math.inf:
            raise InputError("grid: deficit_per_mwh must be finite, and must not be negative")
        link_names = [f"{self.areas[start]} to {self.areas[end]}" for start, end in ends]
        for name, items in zip(MONTHLY, (*[self.unit_ids] * 3, link_names), strict=True):
            values, shape = getattr(self, name), (len(dates), len(items))
            if not isinstance(values, np.ndarray) or values.shape != shape:
                raise InputError(f"grid: {name} needs an array of the shape {shape}")
            for t, n in np.argwhere(~np.isfinite(values) | (values < 0)):
                raise InputError(
                    f"grid: {name} of {items[n]} in {dates[t]} is {values[t, n]:g}; "
                    "it must be finite, and must not be negative"
                )
        for t, n in np.argwhere(self.generation_min_mw > self.generation_max_mw):
            raise InputError(
                f"grid: generation_min_mw of {self.unit_ids[n]} in {dates[t]} is above generation_max_mw"
            )
