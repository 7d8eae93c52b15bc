"""The electrical side of a system: its areas, its thermal plants and the links between areas.

An area (a subsystem, or submarket) has its own demand. A link carries power one way between two areas,
without losses. Deficit is demand that is not met, and has a price. `dispatch.py` finds the cheapest way to
meet the demand.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.model.value_checks import (
    LINK_RULES,
    RANGE_RULES,
    THERMAL_RULES,
    check_amount,
    check_edit,
    first_index,
)

_MONTHLY_BY_UNIT = ("cost_per_mwh", "generation_min_mw", "generation_max_mw")
MONTHLY = (*_MONTHLY_BY_UNIT, "link_capacity_mw")
POSITIONS = ("plant_area", "unit_area", "link_from", "link_to")
GRID_ARRAYS = (*MONTHLY, *POSITIONS)


@dataclass(frozen=True, eq=False)
class Grid:
    """A unit is a thermal plant. A unit or a link that is out of service in a month has limits of zero.

    In a case each of the `MONTHLY` fields is a `Timetable`. In a problem it is an array of the shape
    (months, units), or (months, links).
    """

    areas: tuple[str, ...]
    plant_area: NDArray[np.int64]  # each hydro plant's area; areas are given as positions in `areas`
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
        """Return a copy with `convert` applied to each of the `MONTHLY` fields."""
        positions = {name: getattr(self, name).copy() for name in POSITIONS}
        return replace(self, **positions, **{name: convert(getattr(self, name)) for name in MONTHLY})

    def by_area(self, values: NDArray[np.float64], area: NDArray[np.int64]) -> NDArray[np.float64]:
        """Sum values of the shape (months, items) into the shape (months, areas), given each item's area."""
        return np.stack([values[:, area == a].sum(axis=1) for a in range(len(self.areas))], axis=1)

    def check(self, plants: int, dates: NDArray[np.datetime64]) -> None:
        """Raise `InputError` at the first invalid entry in the grid of a problem with this many plants."""
        self._check_positions(plants)
        check_amount("deficit_per_mwh", self.deficit_per_mwh, prefix="grid: ")

        def describe_unit(field: str, value: float, month: int, unit: int) -> str:
            return f"grid: {field} of {self.unit_ids[unit]} in {dates[month]}: {value:g}"

        def describe_link(_: str, value: float, month: int, link: int) -> str:
            start, end = self.areas[self.link_from[link]], self.areas[self.link_to[link]]
            return f"grid: link_capacity_mw of {start} to {end} in {dates[month]}: {value:g}"

        of_units = {name: getattr(self, name) for name in _MONTHLY_BY_UNIT}
        for name, values in of_units.items():
            _check_array(name, values, (len(dates), len(self.unit_ids)), describe_unit)
        _check_array(
            "link_capacity_mw", self.link_capacity_mw, (len(dates), len(self.link_to)), describe_link
        )
        check_edit((*THERMAL_RULES, *RANGE_RULES), of_units, describe_unit)
        check_edit(LINK_RULES, {"capacity_mw": self.link_capacity_mw}, describe_link)

    def _check_positions(self, plants: int) -> None:
        units, links = len(self.unit_ids), len(self.link_from)
        for name, count in zip(POSITIONS, (plants, units, links, links), strict=True):
            area = getattr(self, name)
            well_formed = isinstance(area, np.ndarray) and area.shape == (count,) and area.dtype.kind == "i"
            if not well_formed or ((area < 0) | (area >= len(self.areas))).any():
                raise InputError(f"grid: {name} needs an array of {count} positions in `areas`")
        ends = list(zip(self.link_from.tolist(), self.link_to.tolist(), strict=True))
        if len(set(ends)) < links or any(start == end for start, end in ends):
            raise InputError(
                "grid: a link must join two areas, and no two links may have the same from and to"
            )


def _check_array(name: str, values: Any, shape: tuple[int, int], describe: Callable[..., str]) -> None:
    if not isinstance(values, np.ndarray) or values.shape != shape:
        raise InputError(f"grid: {name} needs an array of the shape {shape}")
    if not (finite := np.isfinite(values)).all():
        index = first_index(~finite)
        raise InputError(f"{describe(name, values[index], *index)} is not a finite number")
