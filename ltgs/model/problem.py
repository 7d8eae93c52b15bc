"""One instance of equations (1)-(6), and of what format 2 adds to them."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError, suggestion
from ltgs.model import production
from ltgs.model.caching import Editable, derived
from ltgs.model.case import HM3_PER_M3S_HOUR, Case
from ltgs.model.grid import GRID_ARRAYS, Grid
from ltgs.model.limits import Limits, changed_limits, check_limits, overriding
from ltgs.model.pandas_labels import in_order
from ltgs.model.plants import ARRAYS, COLUMNS, Plants
from ltgs.model.production import Array, Cost, Curves
from ltgs.model.value_checks import (
    as_float_array,
    check_amount,
    check_inflow_start,
    check_month,
    check_post_study_months,
)

_STORAGES = ("initial_storage_hm3", "final_storage_hm3")
_OWN_ARRAYS = ("inflow_m3s", "demand_mw", "hm3_per_m3s", *_STORAGES)
_usual_arrays = attrgetter(*_OWN_ARRAYS, *(f"plants.{name}" for name in ARRAYS))
_grid_arrays = attrgetter(*GRID_ARRAYS)


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Editable):
    """A system over one window of months. Get one from `ltgs.load` or `ltgs.build`.

    Two-dimensional arrays, here and in schedules, have the shape (months, plants). The arrays of a problem
    and of its plants may be edited in place; those that are worked out from them are read-only.

    The arrays and `months` cover the whole horizon, which is the study and any post-study months after it.

    >>> problem = ltgs.load("grande")
    >>> problem.inflow_m3s.shape
    (60, 15)
    >>> drier = problem.replace(inflow_m3s=0.9 * problem.inflow_m3s)
    >>> problem.window("1980-05", months=12)
    <Problem 'Grande River': 15 plants, 12 months from 1980-05>
    """

    name: str
    plants: Plants
    start: str  # YYYY-MM
    inflow_m3s: Array  # incremental
    demand_mw: Array  # per month, or (months, areas) if there are several areas
    hm3_per_m3s: Array  # per month: the volume of 1 m³/s flowing all month
    initial_storage_hm3: Array
    final_storage_hm3: Array  # the least storage after the last month
    cost: Cost  # zero with a grid
    _: KW_ONLY
    case: Case  # the whole record that the window was cut from
    inflow_start: str | None = None  # where in the record the inflows begin; None for `start`
    limits: Limits | None = None  # what overrides `plants` in some months; see `bounds`
    grid: Grid | None = None
    cap_generation: bool = False
    discount_rate: float = 0.0  # a year
    release_shortfall_per_hm3: float | None = None  # None if the minimum releases are hard
    post_study_months: int = 0  # the last months, which are solved but left out of the results

    def __repr__(self) -> str:
        window = f"{self.study_months} months from {self.start}"
        if self.post_study_months:
            window += f" and {self.post_study_months} post-study months"
        return f"<Problem {self.name!r}: {len(self.plants)} plants, {window}>"

    @property
    def months(self) -> int:
        return len(self.inflow_m3s)

    @property
    def study_months(self) -> int:
        return self.months - self.post_study_months

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return np.datetime64(self.start, "M") + np.arange(self.months)

    @property
    @derived("inflow_m3s", "plants.downstream")
    def natural_inflow_m3s(self) -> Array:
        return self.plants.natural(self.inflow_m3s)

    @property
    def area_demand_mw(self) -> Array:
        """`demand_mw` in the shape (months, areas), also with one area."""
        return self.demand_mw.reshape(self.months, -1)

    @property
    def hours(self) -> Array:
        return self.hm3_per_m3s / HM3_PER_M3S_HOUR

    @property
    def discount(self) -> Array:
        """The weight of each month's cost."""
        return (1 + self.discount_rate) ** (np.arange(self.months) / -12)

    @property
    def storage_floor_hm3(self) -> Array:
        """The lower bound on each month's closing storage, the final target included."""
        return self.bounds.storage_min_hm3

    @property
    def bounds(self) -> Limits:
        """The limits in force, each (months, plants) and read-only. The final target is in the last floor."""
        return Limits(*(np.broadcast_to(bound, self.inflow_m3s.shape) for bound in brief_bounds(self)))

    def window(
        self, start: str | None = None, months: int | None = None, inflow_start: str | None = None
    ) -> "Problem":
        """Another window of the same case, as loaded: changes made by `replace` do not carry over.

        The arguments are those of `ltgs.load`. One that is left out stays as it is.
        """
        months = self.study_months if months is None else months
        return cut(self.case, start or self.start, months, inflow_start or self.inflow_start)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with other values in some fields. A number stands for an array filled with it.

        `limits` may be a dict of those to change. pandas' labels count, as in `ltgs.evaluate`.
        """
        names = [f.name for f in dataclasses.fields(self)]
        for name in changes.keys() - names:
            raise InputError(f"a problem has no field '{name}'. {suggestion(name, names)}")
        values = {name: getattr(self, name) for name in names} | changes
        values |= self._in_order(changes, values["plants"], values["grid"])
        months = len(values["inflow_m3s"]) if np.ndim(values["inflow_m3s"]) == 2 else self.months
        count, grid = len(values["plants"]), values["grid"]
        if grid is not None and not isinstance(grid, Grid):
            raise InputError("grid: expected a problem's grid, or None; dataclasses.replace changes one")
        shapes = {
            "inflow_m3s": (months, count),
            "demand_mw": _demand_shape(months, grid),
            "hm3_per_m3s": (months,),
            "initial_storage_hm3": (count,),
            "final_storage_hm3": (count,),
        }
        values |= {name: as_float_array(name, values[name], shape) for name, shape in shapes.items()}
        values["cost"] = Cost(*as_float_array("cost", values["cost"], (2,)).tolist())
        values["limits"] = changed_limits(self.limits, values["limits"], (months, count))
        values["grid"] = grid and grid.with_monthly(lambda rows: as_float_array("grid", rows, np.shape(rows)))
        problem = Problem(**values)
        problem.snapshot()
        return problem

    def _in_order(self, changes: dict[str, Any], plants: Plants, grid: Any) -> dict[str, Any]:
        """Those of the `changes` that pandas may have labelled by plant or by area."""

        def ordered(name: str, value: Any) -> Any:
            return in_order(name, value, self.start, plants.ids, plants.names)

        found = {name: ordered(name, changes[name]) for name in ("inflow_m3s", *_STORAGES) if name in changes}
        if isinstance(limits := changes.get("limits"), Mapping):
            found["limits"] = {name: ordered(f"limits: {name}", value) for name, value in limits.items()}
        if "demand_mw" in changes and isinstance(grid, Grid) and len(grid.areas) > 1:
            found["demand_mw"] = in_order("demand_mw", changes["demand_mw"], self.start, grid.areas)
        return found

    def _arrays(self) -> tuple[Array, ...]:
        return _usual_arrays(self) + (self.limits or ()) + (_grid_arrays(self.grid) if self.grid else ())

    def snapshot(self) -> list[bytes]:
        """The content of every array, for `as_it_was`. Raises `InputError` unless the numbers make sense."""
        content = list(map(np.ndarray.tobytes, self._arrays()))
        if content != vars(self).get("_checked"):
            self._check()
            vars(self)["_checked"] = content
        return vars(self)["_checked"]

    def as_it_was(self, snapshot: list[bytes]) -> "Problem":
        """This problem if it has not been edited since its `snapshot`, or else a read-only copy as it was."""
        arrays = self._arrays()
        if snapshot == [array.tobytes() for array in arrays]:
            return self
        old: Iterator[Any] = (
            np.frombuffer(data, now.dtype).reshape(now.shape)
            for data, now in zip(snapshot, arrays, strict=True)
        )
        own, columns = ({name: next(old) for name in names} for names in (_OWN_ARRAYS, COLUMNS))
        plants = dataclasses.replace(self.plants, **columns, curves=Curves(*islice(old, len(Curves._fields))))
        limits = self.limits and Limits(*islice(old, len(Limits._fields)))
        grid = self.grid and dataclasses.replace(self.grid, **dict(zip(GRID_ARRAYS, old, strict=True)))
        return dataclasses.replace(self, **own, plants=plants, limits=limits, grid=grid)

    def _check(self) -> None:
        """Studies run this for every solve, so it makes few calls to NumPy."""
        plants = self.plants
        plants.check()
        for name in ("inflow_m3s", "demand_mw", "hm3_per_m3s"):
            if b"\0" in np.isfinite(getattr(self, name)).tobytes():  # quicker than all()
                raise InputError(f"{name}: every number must be finite")
        if self.months < 1 or min(self.hm3_per_m3s.tolist()) <= 0:
            raise InputError("a problem needs at least one month, and hm3_per_m3s above 0")
        check_amount("quadratic", self.cost.quadratic, prefix="cost.")
        check_amount("linear", self.cost.linear, prefix="cost.")
        ranges = plants.ids, plants.storage_min_hm3.tolist(), plants.storage_max_hm3.tolist()
        for name in _STORAGES:
            for storage, plant, low, high in zip(getattr(self, name).tolist(), *ranges, strict=True):
                if not low <= storage <= high:
                    raise InputError(f"{name}: {storage:g} is outside the range of plant {plant}")
        self._check_format_2()

    def _check_format_2(self) -> None:
        check_amount("discount_rate", self.discount_rate)
        if self.release_shortfall_per_hm3 is not None:
            check_amount("release_shortfall_per_hm3", self.release_shortfall_per_hm3)
        if not isinstance(self.cap_generation, bool | np.bool_):
            raise InputError(f"cap_generation: expected True or False, not {self.cap_generation!r}")
        check_post_study_months(self.post_study_months, self.months)
        if self.inflow_start is not None:
            check_month("inflow_start", self.inflow_start)
        if self.limits:
            check_limits(self.limits, self.plants, self.dates)
        if self.grid:
            self.grid.check(len(self.plants), self.dates)
            if any(self.cost):
                raise InputError(
                    "cost: must be (0, 0) in a problem with thermal plants, which price its load"
                )

    def opening_storage_hm3(self, storage_hm3: Array) -> Array:
        """The storage at each month's start, from the storage at each month's end."""
        return np.concatenate((self.initial_storage_hm3[None], storage_hm3[:-1]))

    def mean_storage_hm3(self, storage_hm3: Array) -> Array:
        return (self.opening_storage_hm3(storage_hm3) + storage_hm3) / 2

    def generation_mw(self, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array) -> Array:
        """The production function: each plant's output in each month of a schedule."""
        given = {"storage_hm3": storage_hm3, "discharge_m3s": discharge_m3s, "spill_m3s": spill_m3s}
        storage, discharge, spill = (by_plant(self, name, value) for name, value in given.items())
        mean = self.mean_storage_hm3(storage)
        return production.generation_mw(self.plants.curves, mean, discharge, discharge + spill)


def by_plant(problem: Problem, name: str, value: Any) -> Any:
    """The argument `name`, in the problem's order of months and plants if it has labels for them."""
    return in_order(name, value, problem.start, problem.plants.ids, problem.plants.names)


def brief_bounds(problem: Problem) -> Limits:
    """`Problem.bounds`, sooner: what no month changes may have no axis of months."""
    plants = problem.plants
    if problem.limits is None:
        discharge = plants.discharge_min_m3s, plants.discharge_max_m3s
        return Limits(_floor(problem), plants.storage_max_hm3, *discharge, 0.0, plants.capacity_mw)
    bounds = overriding(problem.limits, plants)
    floor, ceiling = bounds.storage_min_hm3[-1], bounds.storage_max_hm3[-1]
    np.clip(problem.final_storage_hm3, floor, ceiling, out=floor)
    return bounds


@derived("final_storage_hm3", "plants.storage_min_hm3")
def _floor(problem: Problem) -> Array:
    floor = np.empty(problem.inflow_m3s.shape)
    floor[:] = problem.plants.storage_min_hm3
    floor[-1] = problem.final_storage_hm3
    return floor


def cut(case: Case, start: str, months: int, inflow_start: str | None = None) -> Problem:
    """The problem of a study of `months` months, checked. `inflow_start` replaces the case's own."""
    check_month("start", start)
    if isinstance(months, bool) or not isinstance(months, int | np.integer) or months < 1:
        raise InputError(f"months: expected a whole number from 1 up, not {months!r}")
    if (inflow_start := inflow_start or case.inflow_start) is not None:
        check_inflow_start(inflow_start, start)
    problem = Problem(
        name=case.name,
        plants=case.plants,
        start=start,
        **case.monthly_fields(start, months, inflow_start),
        initial_storage_hm3=case.initial_storage_hm3.copy(),
        final_storage_hm3=case.final_storage_hm3.copy(),
        cost=case.cost,
        case=case,
        inflow_start=inflow_start,
        cap_generation=case.cap_generation,
        discount_rate=case.discount_rate,
        release_shortfall_per_hm3=case.release_shortfall_per_hm3,
        post_study_months=case.post_study_months,
    )
    problem.snapshot()
    return problem


def part(problem: Problem, first: int, months: int, **changes: Any) -> Problem:
    """Some consecutive months of a problem, with `changes` as for `replace`.

    Discounting begins anew, and none of the months is a post-study month.
    """
    kept, record = monthly(problem, lambda rows: rows[first : first + months]), problem.inflow_start
    kept |= {"start": str(problem.dates[first]), "post_study_months": 0}
    kept["inflow_start"] = record and str(np.datetime64(record, "M") + first)
    return problem.replace(**kept | changes)


def monthly(problem: Problem, convert: Callable[[Array], Array]) -> dict[str, Any]:
    """For `replace`: the fields that have a row per month, with `convert` applied to each of their arrays."""
    return {name: convert(getattr(problem, name)) for name in ("inflow_m3s", "demand_mw", "hm3_per_m3s")} | {
        "limits": problem.limits and Limits(*map(convert, problem.limits)),
        "grid": problem.grid and problem.grid.with_monthly(convert),
    }


def checked(problem: object, caller: str) -> Problem:
    """The argument of the public function `caller`, once it is known to be a sound problem."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"{caller} takes a problem from ltgs.load or ltgs.build, not {type(problem).__name__}"
        )
    problem.snapshot()
    return problem


def _demand_shape(months: int, grid: Grid | None) -> tuple[int, ...]:
    return (months, len(grid.areas)) if grid and len(grid.areas) > 1 else (months,)
