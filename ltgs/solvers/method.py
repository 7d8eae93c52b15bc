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

    The arrays have the shape (months, plants), or are None if there is no schedule. `history` has a row
    per iterate, with any of the keys `iteration`, `seconds`, `objective`, `gap`, `primal_infeasibility`
    and `dual_infeasibility`, and any of the solver's own.
    """

    status: str
    storage_hm3: Array | None = None
    discharge_m3s: Array | None = None
    spill_m3s: Array | None = None
    water_value_per_hm3: Array | None = None  # the fall in cost from one more hm³ of inflow
    iterations: int = 0
    history: Sequence[Mapping[str, float]] = ()
    seconds: float | None = None  # the solve alone; None to have the whole call timed
    message: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)  # the method's own figures, fit for JSON
    cpu_seconds: float | None = None  # the processor time of `seconds`; None to have the whole call timed
    price_per_mw: Array | None = None  # (months, areas): the rise in the objective from one more MW of demand


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    run: Callable[[Problem, Any], Solution]
    defaults: Any  # a frozen dataclass, whose fields come from `options.option`
    # A method that gives up quickly on an infeasible problem is spared the feasibility test beforehand.
    fails_fast: bool = False
    features: frozenset[str] = FORMAT_1  # those of `features.FEATURES` that it supports
