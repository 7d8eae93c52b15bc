"""One instance of equations (1)-(6)."""

import dataclasses
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError, suggestion
from ltgs.model import production
from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH, Case, Series
from ltgs.model.plants import Plants
from ltgs.model.production import Array, Cost


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """A system over one window of months. Get one from `ltgs.load` or `ltgs.build`.

    Two-dimensional arrays, here and in schedules, have the shape (months, plants).
    """

    name: str
    plants: Plants
    start: str  # YYYY-MM
    inflow_m3s: Array  # incremental
    demand_mw: Array  # per month
    hm3_per_m3s: Array  # per month: the volume of 1 m³/s flowing all month
    initial_storage_hm3: Array
    final_storage_hm3: Array  # the least storage after the last month
    cost: Cost
    case: Case = field(kw_only=True)  # the whole record that the window was cut from

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.plants)} plants, {self.months} months from {self.start}>"

    @property
    def months(self) -> int:
        return len(self.inflow_m3s)

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return np.datetime64(self.start, "M") + np.arange(self.months)

    @cached_property
    def natural_inflow_m3s(self) -> Array:
        return self.plants.natural(self.inflow_m3s)

    @cached_property
    def storage_floor_hm3(self) -> Array:
        """The lower bound on each month's closing storage, the final target included."""
        floor = np.empty(self.inflow_m3s.shape)
        floor[:] = self.plants.storage_min_hm3
        floor[-1] = self.final_storage_hm3
        return floor

    def window(self, start: str | None = None, months: int | None = None) -> "Problem":
        """Another window of the same case, as loaded: changes made by `replace` do not carry over."""
        return cut(self.case, start or self.start, self.months if months is None else months)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other values in some fields. A number stands for an array filled with it."""
        names = [f.name for f in dataclasses.fields(self)]
        for name in changes.keys() - names:
            raise InputError(f"a problem has no field '{name}'. {suggestion(name, names)}")
        values = {name: getattr(self, name) for name in names} | changes
        months = len(values["inflow_m3s"]) if np.ndim(values["inflow_m3s"]) == 2 else self.months
        count = len(values["plants"])
        shapes = {
            "inflow_m3s": (months, count),
            "demand_mw": (months,),
            "hm3_per_m3s": (months,),
            "initial_storage_hm3": (count,),
            "final_storage_hm3": (count,),
        }
        values |= {name: _finite_array(name, values[name], shape) for name, shape in shapes.items()}
        values["cost"] = Cost(*_finite_array("cost", values["cost"], (2,)).tolist())
        problem = Problem(**values)
        problem._check_ranges()
        return problem

    def _check_ranges(self) -> None:
        if self.months < 1 or self.hm3_per_m3s.min() <= 0:
            raise InputError("a problem needs at least one month, and hm3_per_m3s above 0")
        if min(self.cost) < 0:
            raise InputError("cost: the coefficients must not be negative")
        for name in ("initial_storage_hm3", "final_storage_hm3"):
            storage = getattr(self, name)
            outside = (storage < self.plants.storage_min_hm3) | (storage > self.plants.storage_max_hm3)
            for plant in np.flatnonzero(outside):
                raise InputError(
                    f"{name}: {storage[plant]:g} is outside the range of plant {self.plants.ids[plant]}"
                )

    def opening_storage_hm3(self, storage_hm3: Array) -> Array:
        """The storage at each month's start, from the storage at each month's end."""
        return np.concatenate((self.initial_storage_hm3[None], storage_hm3[:-1]))

    def mean_storage_hm3(self, storage_hm3: Array) -> Array:
        return (self.opening_storage_hm3(storage_hm3) + storage_hm3) / 2

    def generation_mw(self, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array) -> Array:
        mean = self.mean_storage_hm3(storage_hm3)
        return production.generation_mw(self.plants.curves, mean, discharge_m3s, discharge_m3s + spill_m3s)


def cut(case: Case, start: str, months: int) -> Problem:
    """The problem of one window of a case."""
    if not isinstance(start, str) or not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", start):
        raise InputError(f"start: '{start}' is not a month; write it as YYYY-MM, such as 1952-05")
    if isinstance(months, bool) or not isinstance(months, int | np.integer) or months < 1:
        raise InputError(f"months: expected a whole number from 1 up, not {months!r}")
    inflow = case.inflow_m3s.cut(start, months)
    edges = np.datetime64(start, "M") + np.arange(months + 1)
    if isinstance(case.demand_mw, Series):
        demand = case.demand_mw.cut(start, months)
    else:
        demand = case.demand_mw[edges[:-1].astype(int) % 12]
    if case.calendar_months:
        hours = np.diff(edges.astype("datetime64[h]")).astype(float)
    else:
        hours = np.full(months, float(HOURS_PER_MEAN_MONTH))
    return Problem(
        case.name,
        case.plants,
        start,
        inflow,
        demand,
        hours * HM3_PER_M3S_HOUR,
        case.initial_storage_hm3.copy(),
        case.final_storage_hm3.copy(),
        case.cost,
        case=case,
    )


def _finite_array(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    try:
        array = np.array(np.broadcast_to(value, shape), dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers of the shape {shape}") from error
    if not np.isfinite(array).all():
        raise InputError(f"{name}: every number must be finite")
    return array
