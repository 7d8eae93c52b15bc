"""One instance of equations (1)-(6)."""

import dataclasses
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError, suggestion
from ltgs.model import production
from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH, Case, Series
from ltgs.model.derived import Editable, derived
from ltgs.model.plants import ARRAYS, COLUMNS, Plants
from ltgs.model.production import Array, Cost, Curves

_STORAGES = ("initial_storage_hm3", "final_storage_hm3")
_OWN_ARRAYS = ("inflow_m3s", "demand_mw", "hm3_per_m3s", *_STORAGES)
_ALL_ARRAYS = (*_OWN_ARRAYS, *(f"plants.{name}" for name in ARRAYS))
_arrays = attrgetter(*_ALL_ARRAYS)


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Editable):
    """A system over one window of months. Get one from `ltgs.load` or `ltgs.build`.

    Two-dimensional arrays, here and in schedules, have the shape (months, plants). The arrays of a problem
    and of its plants may be edited in place; those that are worked out from them are read-only.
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

    @property
    @derived("inflow_m3s", "plants.downstream")
    def natural_inflow_m3s(self) -> Array:
        return self.plants.natural(self.inflow_m3s)

    @property
    @derived("final_storage_hm3", "plants.storage_min_hm3")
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
        values |= {name: _shaped(name, values[name], shape) for name, shape in shapes.items()}
        values["cost"] = Cost(*_shaped("cost", values["cost"], (2,)).tolist())
        problem = Problem(**values)
        problem.snapshot()
        return problem

    @derived(*_ALL_ARRAYS)
    def snapshot(self) -> list[bytes]:
        """The content of every array, for `as_it_was`. Raises `InputError` unless the numbers make sense."""
        self._check()
        return list(map(np.ndarray.tobytes, _arrays(self)))

    def as_it_was(self, snapshot: list[bytes]) -> "Problem":
        """This problem if it has not been edited since its `snapshot`, or else a read-only copy as it was."""
        arrays = _arrays(self)
        if snapshot == [array.tobytes() for array in arrays]:
            return self
        old: Iterator[Any] = (
            np.frombuffer(data, now.dtype).reshape(now.shape)
            for data, now in zip(snapshot, arrays, strict=True)
        )
        own, columns = ({name: next(old) for name in names} for names in (_OWN_ARRAYS, COLUMNS))
        plants = dataclasses.replace(self.plants, **columns, curves=Curves(*old))
        return dataclasses.replace(self, **own, plants=plants)

    def _check(self) -> None:
        """Studies run this for every solve, so it makes few calls to NumPy."""
        plants = self.plants
        plants.check()
        for name in ("inflow_m3s", "demand_mw", "hm3_per_m3s"):
            if b"\0" in np.isfinite(getattr(self, name)).tobytes():  # quicker than all()
                raise InputError(f"{name}: every number must be finite")
        if self.months < 1 or min(self.hm3_per_m3s.tolist()) <= 0:
            raise InputError("a problem needs at least one month, and hm3_per_m3s above 0")
        if not all(0 <= coefficient < math.inf for coefficient in self.cost):
            raise InputError("cost: the coefficients must be finite, and must not be negative")
        ranges = plants.ids, plants.storage_min_hm3.tolist(), plants.storage_max_hm3.tolist()
        for name in _STORAGES:
            for storage, plant, low, high in zip(getattr(self, name).tolist(), *ranges, strict=True):
                if not low <= storage <= high:
                    raise InputError(f"{name}: {storage:g} is outside the range of plant {plant}")

    def opening_storage_hm3(self, storage_hm3: Array) -> Array:
        """The storage at each month's start, from the storage at each month's end."""
        return np.concatenate((self.initial_storage_hm3[None], storage_hm3[:-1]))

    def mean_storage_hm3(self, storage_hm3: Array) -> Array:
        return (self.opening_storage_hm3(storage_hm3) + storage_hm3) / 2

    def generation_mw(self, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array) -> Array:
        mean = self.mean_storage_hm3(storage_hm3)
        return production.generation_mw(self.plants.curves, mean, discharge_m3s, discharge_m3s + spill_m3s)


def cut(case: Case, start: str, months: int) -> Problem:
    """The problem of one window of a case, checked."""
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
    problem = Problem(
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
    problem.snapshot()
    return problem


def checked(problem: object, caller: str) -> Problem:
    """The argument of the public function `caller`, once it is known to be a sound problem."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"{caller} takes a problem from ltgs.load or ltgs.build, not {type(problem).__name__}"
        )
    problem.snapshot()
    return problem


def _shaped(name: str, value: Any, shape: tuple[int, ...]) -> Array:
    try:
        return np.array(np.broadcast_to(value, shape), dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: expected numbers of the shape {shape}") from error
