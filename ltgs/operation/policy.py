"""The interface of an operating policy: a function from a month's `State` to that month's `Decision`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.operation.plan_log import PlanLog


@dataclass(frozen=True, eq=False)
class State:
    """All that an operator knows when deciding a month. A policy receives one each month.

    Attributes:
        month: the number of months that have been operated, so 0 in the first.
        storage_hm3: each plant's storage at the month's start.
        inflow_m3s: the incremental inflows seen so far, as (months, plants). If `observed`, the last row is
            this month's.
        observed: whether this month's inflow is known.
        last_inflow_m3s: the last row of `inflow_m3s`. If that has none, it is the record's month before the
            start, or else None.
        problem: the problem of planning from this month to the horizon, with these storages and forecast
            inflows. `problem.case.inflow_m3s.values` is the record, with NaN in the months being simulated.
        memory: a dict that lasts for the whole run, in which the policy may keep what it likes.

    >>> def full_power(state):
    ...     return ltgs.Decision(state.problem.bounds.discharge_max_m3s[0])
    >>> ltgs.register_policy("full-power", full_power)
    >>> ltgs.simulate(ltgs.load("furnas", months=12), policy="full-power").details["regret"] is not None
    True
    """

    month: int
    storage_hm3: Array
    inflow_m3s: Array
    observed: bool
    last_inflow_m3s: Array | None
    problem: Problem
    memory: dict[str, Any]
    _log: PlanLog = field(repr=False)


@dataclass(frozen=True, eq=False)
class Decision:
    """What the plants intend to do in one month. They follow it as far as the inflow and the limits allow.

    Each argument but `marginal_cost` has an entry per plant, or is one number for all.

    Args:
        discharge_m3s: the flow through the turbines.
        spill_m3s: the flow over the spillway. A full reservoir spills in any case.
        storage_hm3: the storage expected at the month's end. Below it, the intended spill is kept instead.
        reserve_hm3: a storage below which the plant releases only what it must.
        marginal_cost: the policy's price of energy in each area: per MWh with thermal plants, and otherwise
            per MW for the month. By default it is the cost of the next MW at the realised releases.
        water_value_per_hm3: the policy's value of water, in this month's money.

    >>> ltgs.Decision([900.0], marginal_cost=35.0).spill_m3s
    0.0
    """

    discharge_m3s: Any
    spill_m3s: Any = 0.0
    storage_hm3: Any = 0.0
    reserve_hm3: Any = 0.0
    marginal_cost: Any = None
    water_value_per_hm3: Any = None


@dataclass(frozen=True)
class Policy:
    """An entry of the registry. It is called as `decide(state, **options)`."""

    name: str
    decide: Callable[..., Any]
    defaults: Any  # a frozen dataclass, whose fields come from `option_checks.option`
    most_plants: float = math.inf
