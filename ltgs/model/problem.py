"""`Problem`, the data that a solver receives: one instance of equations (1)-(6) of the paper.

The paper is Azevedo, Oliveira and Soares (2008).

A problem is a window of consecutive months taken from a `Case`, which holds the whole inflow record. Its
horizon is the study, followed by any post-study months (see `post_study.py`). Format 2 of the case files
adds to the paper's model: monthly limits, thermal plants in areas, and discounting (docs/format-2.md).

Each month is one stage of the problem, unless `stages.py` splits it into weeks or into branches of a tree.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.model import production, snapshots, value_checks
from ltgs.model.caching import Editable, cached_until_edited
from ltgs.model.case import HM3_PER_M3S_HOUR, Case
from ltgs.model.grid import GRID_ARRAYS, Grid
from ltgs.model.limits import Limits, check_limits, limits_in_force
from ltgs.model.pandas_labels import ordered_by_labels
from ltgs.model.plants import PLANT_ARRAYS, Plants, check_storage_in_range
from ltgs.model.production import Array, Cost
from ltgs.model.replacing import replaced_fields
from ltgs.model.stages import Index, PricedFloors, Stages, chain_of_months

_MONTHLY = ("inflow_m3s", "demand_mw", "hm3_per_m3s")
_STORAGES = ("initial_storage_hm3", "final_storage_hm3")

# The paths of the arrays in `Problem.snapshot`, in order. Those of the limits and the grid may be absent.
_BASIC_PATHS = (*_MONTHLY, *_STORAGES, *(f"plants.{name}" for name in PLANT_ARRAYS))
_LIMIT_PATHS = tuple(f"limits.{name}" for name in Limits._fields)
_GRID_PATHS = tuple(f"grid.{name}" for name in GRID_ARRAYS)
_basic_arrays, _grid_arrays = attrgetter(*_BASIC_PATHS), attrgetter(*_GRID_PATHS)


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Editable):
    """A hydrothermal system over one window of months. Get one from `ltgs.load` or `ltgs.build`.

    Two-dimensional arrays, here and in schedules, have the shape (months, plants). The arrays of a problem
    and of its plants may be edited in place; arrays that are computed from them are read-only.

    The arrays and `months` cover the whole horizon, which is the study and any post-study months after it.

    A method that declares the feature `weeks` or `scenario_tree` may be given a problem with `stages`. The
    arrays then have a row for each stage instead of each month (docs/stages.md).

    >>> problem = ltgs.load("grande")
    >>> problem.inflow_m3s.shape
    (60, 15)
    >>> drier = problem.replace(inflow_m3s=0.9 * problem.inflow_m3s)
    >>> problem.window("1980-05", months=12)
    <Problem 'Grande River': 15 plants, 12 months from 1980-05>
    """

    name: str
    plants: Plants
    start: str  # the first month, as YYYY-MM
    inflow_m3s: Array  # incremental: the water that enters between a plant and those directly upstream
    demand_mw: Array  # per month, or (months, areas) if there are several areas
    hm3_per_m3s: Array  # per month: the volume of 1 m³/s flowing all month
    initial_storage_hm3: Array
    final_storage_hm3: Array  # the final target: a lower bound on the storage after the last month
    cost: Cost  # of non-hydro generation; zero if there is a grid, which has prices of its own
    _: KW_ONLY
    case: Case  # the case that this window was taken from
    inflow_start: str | None = None  # the month of the record at which the inflows begin; None for `start`
    limits: Limits | None = None  # override the values in `plants` in some months; see `bounds`
    grid: Grid | None = None  # thermal plants, areas and links
    cap_generation: bool = False  # whether generation is limited to `capacity_mw`
    discount_rate: float = 0.0  # per year
    release_shortfall_per_hm3: float | None = None  # the penalty; None if minimum releases are hard limits
    post_study_months: int = 0  # the last months, which are solved but left out of the results
    stages: Stages | None = None  # None for a chain of whole months
    priced_floors: PricedFloors | None = None

    def __repr__(self) -> str:
        window = f"{self.study_months} months from {self.start}"
        if self.post_study_months:
            window += f" and {self.post_study_months} post-study months"
        if self.stages:
            window += f", in {self.stage_count} stages"
        return f"<Problem {self.name!r}: {len(self.plants)} plants, {window}>"

    @property
    def months(self) -> int:
        return int(self.stages.month[-1]) + 1 if self.stages else len(self.inflow_m3s)

    @property
    def stage_count(self) -> int:
        """The number of rows in the arrays. It equals `months` unless there are weeks or branches."""
        return len(self.inflow_m3s)

    @property
    def stage_structure(self) -> Stages:
        """`stages`, or the stages of a chain of whole months if that is None."""
        return self.stages or chain_of_months(self.months)

    @property
    def stage_month(self) -> Index:
        """Each stage's month, counted from 0."""
        return self.stages.month if self.stages else np.arange(self.months)

    @property
    def study_months(self) -> int:
        return self.months - self.post_study_months

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return np.datetime64(self.start, "M") + self.stage_month

    def describe_stage(self, t: int) -> str:
        """Return the stage's month for a message, with its week and its node if it has them."""
        words = str(self.dates[t])
        if self.stages and self.stages.share[t] < 1:
            words = f"week {t + 1} of {words}"
        if self.stages and self.stages.nodes:
            words += f" (node {self.stages.nodes[t]})"
        return words

    @property
    @cached_until_edited("inflow_m3s", "plants.downstream")
    def natural_inflow_m3s(self) -> Array:
        """Each plant's incremental inflow plus that of all the plants upstream of it."""
        return self.plants.natural(self.inflow_m3s)

    @property
    def area_demand_mw(self) -> Array:
        """`demand_mw` in the shape (months, areas), even if there is only one area."""
        return self.demand_mw.reshape(self.stage_count, -1)

    @property
    def hours(self) -> Array:
        return self.hm3_per_m3s / HM3_PER_M3S_HOUR

    @property
    def discount(self) -> Array:
        """The discount factor of each month's cost, which is 1 in the first month."""
        return (1 + self.discount_rate) ** (self.stage_month / -12)

    @property
    def weight(self) -> Array:
        """The factor on each stage's cost in the objective: its probability times its discount."""
        return self.discount * self.stages.probability if self.stages else self.discount

    @property
    def curve_weight(self) -> Array:
        """The factor on the curve `cost`, which prices a whole month: `weight` times the stage's share."""
        return self.weight * self.stages.share if self.stages else self.discount

    @property
    def storage_floor_hm3(self) -> Array:
        """The lower bound on each month's closing storage, the final target included."""
        return self.bounds.storage_min_hm3

    @property
    def bounds(self) -> Limits:
        """The limits in force, as read-only arrays of the shape (months, plants).

        The last month's `storage_min_hm3` includes the final target.
        """
        return Limits(*(np.broadcast_to(bound, self.inflow_m3s.shape) for bound in compact_bounds(self)))

    def window(
        self, start: str | None = None, months: int | None = None, inflow_start: str | None = None
    ) -> "Problem":
        """Return another window of the same case, as loaded: changes made by `replace` do not carry over.

        The arguments are those of `ltgs.load`. An argument that is left out keeps its value in this problem.
        """
        months = self.study_months if months is None else months
        return problem_from_case(self.case, start or self.start, months, inflow_start or self.inflow_start)

    def replace(self, **changes: Any) -> "Problem":
        """Return a checked copy with other values in some fields. A single number fills an array.

        `limits` may be a dict with only the limits to change. A DataFrame or a Series is matched by its
        labels, as in `ltgs.evaluate`.
        """
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        problem = Problem(**replaced_fields(fields, changes))
        problem.snapshot()
        return problem

    def snapshot(self) -> list[bytes]:
        """Return the bytes of every array, for `as_it_was`. Raises `InputError` if the problem is invalid.

        Every solve calls this, so the checks run only if some array has changed since they last passed.
        """
        content = self._content()
        # The dataclass is frozen, so the last snapshot that passed is stored through `vars`.
        if content != vars(self).get("_checked"):
            self._check()
            vars(self)["_checked"] = content
        return vars(self)["_checked"]

    def as_it_was(self, snapshot: list[bytes]) -> "Problem":
        """Return this problem if it is unchanged since `snapshot`, or else a read-only copy of that state."""
        if snapshot == self._content():
            return self
        paths = _BASIC_PATHS + (_LIMIT_PATHS if self.limits else ()) + (_GRID_PATHS if self.grid else ())
        return snapshots.restored(self, paths, snapshot)

    def _content(self) -> list[bytes]:
        arrays = _basic_arrays(self) + (self.limits or ()) + (_grid_arrays(self) if self.grid else ())
        return list(map(np.ndarray.tobytes, arrays))

    def _check(self) -> None:
        """Raise `InputError` at the first invalid value. `ltgs.sweep` runs this for every scenario."""
        self.plants.check()
        for name in _MONTHLY:
            value_checks.check_finite(name, getattr(self, name))
        self._check_stages()
        value_checks.check_amount("quadratic", self.cost.quadratic, prefix="cost.")
        value_checks.check_amount("linear", self.cost.linear, prefix="cost.")
        for name in _STORAGES:
            check_storage_in_range(name, getattr(self, name), self.plants)
        value_checks.check_amount("discount_rate", self.discount_rate)
        if self.release_shortfall_per_hm3 is not None:
            value_checks.check_amount("release_shortfall_per_hm3", self.release_shortfall_per_hm3)
        value_checks.check_bool("cap_generation", self.cap_generation)
        value_checks.check_post_study_months(self.post_study_months, self.months)
        if self.inflow_start is not None:
            value_checks.check_month("inflow_start", self.inflow_start)
        if self.limits:
            check_limits(self.limits, self.plants, self.dates)
        if self.grid:
            self.grid.check(len(self.plants), self.dates)
            if any(self.cost):
                raise InputError("cost: must be (0, 0) with thermal plants, which have costs of their own")

    def _check_stages(self) -> None:
        if self.stages is not None and not (
            isinstance(self.stages, Stages) and len(self.stages) == self.stage_count
        ):
            raise InputError("stages: expected None, or stages with an entry for each row of inflow_m3s")
        floors = self.priced_floors
        if floors and not (
            isinstance(floors, PricedFloors) and floors.storage_hm3.shape == self.inflow_m3s.shape
        ):
            raise InputError("priced_floors: expected None, or floors of the shape of inflow_m3s")
        lengths = (self.hm3_per_m3s / self.stages.share if self.stages else self.hm3_per_m3s).tolist()
        if not lengths or min(lengths) <= 0:
            raise InputError("a problem needs at least one month, and hm3_per_m3s above 0")
        if 2 * min(lengths) < max(lengths) and (self.grid is None or self.discount_rate):
            raise InputError(
                "hm3_per_m3s: one month is less than half as long as another, but each would be priced or "
                "discounted as a whole month. To split the first month, use solve(problem, weeks=True)"
            )

    def opening_storage_hm3(self, storage_hm3: Array) -> Array:
        """Return the storage at each stage's start, given the storage at each stage's end."""
        of_parents = storage_hm3[self.stages.parent[1:]] if self.stages else storage_hm3[:-1]
        return np.concatenate((self.initial_storage_hm3[None], of_parents))

    def mean_storage_hm3(self, storage_hm3: Array) -> Array:
        return (self.opening_storage_hm3(storage_hm3) + storage_hm3) / 2

    def generation_mw(self, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array) -> Array:
        """Return each plant's generation in each month of a schedule, by the production function."""
        given = {"storage_hm3": storage_hm3, "discharge_m3s": discharge_m3s, "spill_m3s": spill_m3s}
        storage, discharge, spill = (in_plant_order(self, name, value) for name, value in given.items())
        mean = self.mean_storage_hm3(storage)
        return production.generation_mw(self.plants.curves, mean, discharge, discharge + spill)


def in_plant_order(problem: Problem, name: str, value: Any) -> Any:
    """Return `value` in the problem's order of months and plants, if it has pandas labels.

    `name` is the name of the user's argument, for messages.
    """
    return ordered_by_labels(name, value, problem.start, problem.plants.ids, problem.plants.names)


def compact_bounds(problem: Problem) -> Limits:
    """Return the limits of `Problem.bounds` without broadcasting them, which is faster.

    A limit that is the same in every month may have the shape (plants,), or be a single number.
    """
    plants = problem.plants
    if problem.limits is None:
        discharge = plants.discharge_min_m3s, plants.discharge_max_m3s
        return Limits(
            _storage_min_with_target(problem), plants.storage_max_hm3, *discharge, 0.0, plants.capacity_mw
        )
    bounds = limits_in_force(problem.limits, plants)
    floor, last = bounds.storage_min_hm3, _last_stages(problem)
    floor[last] = np.clip(problem.final_storage_hm3, floor[last], bounds.storage_max_hm3[last])
    return bounds


def _last_stages(problem: Problem) -> Any:
    """Return the index of the rows at whose end the final target is due."""
    return problem.stages.is_leaf if problem.stages else -1


@cached_until_edited("final_storage_hm3", "plants.storage_min_hm3")
def _storage_min_with_target(problem: Problem) -> Array:
    floor = np.empty(problem.inflow_m3s.shape)
    floor[:] = problem.plants.storage_min_hm3
    floor[_last_stages(problem)] = problem.final_storage_hm3
    return floor


def problem_from_case(case: Case, start: str, months: int, inflow_start: str | None = None) -> Problem:
    """Return the checked problem of a study of `months` months. `inflow_start` overrides the case's own."""
    value_checks.check_month("start", start)
    if isinstance(months, bool) or not isinstance(months, int | np.integer) or months < 1:
        raise InputError(f"months: expected a whole number from 1 up, not {months!r}")
    if (inflow_start := inflow_start or case.inflow_start) is not None:
        value_checks.check_inflow_start(inflow_start, start)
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


def subproblem(problem: Problem, first: int, months: int, **changes: Any) -> Problem:
    """Return the problem of `months` consecutive months from position `first`, with `changes` applied.

    Discounting restarts at its first month, and none of its months is a post-study month.
    """
    fields = map_monthly_fields(problem, lambda rows: rows[first : first + months])
    fields |= {"start": str(problem.dates[first]), "post_study_months": 0}
    if problem.inflow_start:
        fields["inflow_start"] = str(np.datetime64(problem.inflow_start, "M") + first)
    return problem.replace(**fields | changes)


def on_stages(problem: Problem, rows: Index, stages: Stages, **changes: Any) -> Problem:
    """Return the problem on other stages, each with the data of its row in `rows`, and `changes` applied."""
    return problem.replace(
        **map_monthly_fields(problem, lambda array: array[rows]) | {"stages": stages} | changes
    )


def map_monthly_fields(problem: Problem, convert: Callable[[Array], Array]) -> dict[str, Any]:
    """Return arguments for `Problem.replace`, with `convert` applied to each array with a row per month."""
    floors = problem.priced_floors
    return {name: convert(getattr(problem, name)) for name in _MONTHLY} | {
        "priced_floors": floors and PricedFloors(convert(floors.storage_hm3), floors.price_per_hm3),
        "limits": problem.limits and Limits(*map(convert, problem.limits)),
        "grid": problem.grid and problem.grid.with_monthly(convert),
    }


def checked_problem(problem: object, caller: str) -> Problem:
    """Return `problem` if it is a valid `Problem`, or else raise `InputError` for the function `caller`."""
    if not isinstance(problem, Problem):
        raise InputError(
            f"{caller} takes a problem from ltgs.load or ltgs.build, not {type(problem).__name__}"
        )
    problem.snapshot()
    return problem
