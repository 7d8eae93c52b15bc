"""The interface of a solution method: a function from a problem and its options to a `Solution`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ltgs.model.features import FORMAT_1
from ltgs.model.problem import Problem
from ltgs.model.production import Array

STATUSES = ("optimal", "iteration_limit", "time_limit", "stalled", "infeasible", "too_large")


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's unchecked answer. `ltgs.solve` checks it and computes its cost, to make a `Result`.

    Args:
        status: `optimal`, `iteration_limit`, `time_limit`, `stalled`, `infeasible` or `too_large`.
        storage_hm3, discharge_m3s, spill_m3s: the schedule, if there is one: each (months, plants), with
            storage at the month's end.
        water_value_per_hm3: (months, plants): the fall in cost from one more hm³ of inflow.
        iterations: the solver's own count.
        history: a row per iterate, with any of the keys `iteration`, `seconds`, `objective`, `gap`,
            `primal_infeasibility` and `dual_infeasibility`, and any of the solver's own.
        seconds, cpu_seconds: the time of the solve alone. If they are None, the whole call is timed.
        message: a sentence on how the solve ended.
        details: any further figures, which must be serializable as JSON.
        price_per_mw: (months, areas): the rise in the objective from one more MW of demand.

    >>> ltgs.Solution("stalled", message="the step became too short").storage_hm3 is None
    True
    """

    status: str
    storage_hm3: Array | None = None
    discharge_m3s: Array | None = None
    spill_m3s: Array | None = None
    water_value_per_hm3: Array | None = None
    iterations: int = 0
    history: Sequence[Mapping[str, float]] = ()
    seconds: float | None = None
    message: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)
    cpu_seconds: float | None = None
    price_per_mw: Array | None = None


@dataclass(frozen=True)
class Method:
    """An entry of the registry. `run(problem, options)` takes options of the same type as `defaults`."""

    name: str
    summary: str
    run: Callable[[Problem, Any], Solution]
    defaults: Any  # a frozen dataclass, whose fields come from `option_checks.option`
    # True if the method stops quickly on an infeasible problem. Feasibility is then tested only if it fails.
    fails_fast: bool = False
    # The optional parts of the model that the method supports, by their names in `ltgs.model.features`.
    features: frozenset[str] = FORMAT_1
