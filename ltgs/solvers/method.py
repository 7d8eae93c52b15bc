"""What a method is: a function from a problem and its options to a `Solution`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ltgs.model.features import FORMAT_1
from ltgs.model.problem import Problem
from ltgs.model.production import Array

STATUSES = ("optimal", "iteration_limit", "time_limit", "stalled", "infeasible", "too_large")


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solver claims. `ltgs.solve` checks and prices it before anyone sees it.

    Args:
        status: `optimal`, `iteration_limit`, `time_limit`, `stalled`, `infeasible` or `too_large`.
        storage_hm3, discharge_m3s, spill_m3s: the schedule, if there is one: each (months, plants), with
            storage at the month's end.
        water_value_per_hm3: of the same shape: the fall in cost from one more hm³ of inflow.
        iterations: as the solver counts them.
        history: a row per iterate, with any of the keys `iteration`, `seconds`, `objective`, `gap`,
            `primal_infeasibility` and `dual_infeasibility`, and any of the solver's own.
        seconds, cpu_seconds: of the solve alone; None to have the whole call timed.
        message: a sentence on how it ended.
        details: the solver's own figures, fit for JSON.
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
    name: str
    summary: str
    run: Callable[[Problem, Any], Solution]
    defaults: Any  # a frozen dataclass, whose fields come from `options.option`
    # A method that gives up quickly on an infeasible problem is spared the feasibility test beforehand.
    fails_fast: bool = False
    features: frozenset[str] = FORMAT_1  # those of `features.FEATURES` that it supports
