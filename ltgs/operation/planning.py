"""Make each month's plan in a simulation, by solving the remaining months on the forecast inflows.

If the forecast makes the problem infeasible, the plan aims at lower limits that can be reached. See "When a
limit cannot be kept" in docs/scenarios.md. A floor is a month's lower limit on storage, and a hard minimum
release is one that may not be missed at a price. The module `operating_rule` defines the other terms.
"""

import numpy as np

from ltgs.model.problem import Problem, subproblem
from ltgs.model.production import Array
from ltgs.operation.forecasts import Forecast
from ltgs.operation.operating_rule import (
    Decision,
    Month,
    Outcome,
    first_decision,
    floors_hm3,
    hold_back,
    operate_months,
)
from ltgs.result import Result
from ltgs.solving import solve

# A relaxed limit lies this share below what can be reached, since an interior-point method needs an interior.
_MARGIN = 1e-6


class Planner:
    """Makes each month's decision. It adds up the solver's work, and records the first solve that fails."""

    def __init__(self, problem: Problem, forecast: Forecast, warm_start: bool) -> None:
        self.problem, self.forecast, self.warm_start = problem, forecast, warm_start
        self.status, self.message = "optimal", ""
        self.iterations, self.seconds, self.cpu_seconds = 0, 0.0, 0.0
        self.out_of_reach = 0  # the number of months whose forecast made the problem infeasible
        self.guess: Array | None = None  # the storages of the last plan, for a warm start

    def decide(self, month: int, storage_hm3: Array) -> Decision:
        inflow = self.forecast(month)
        remaining = subproblem(
            self.problem, month, len(inflow), inflow_m3s=inflow, initial_storage_hm3=storage_hm3
        )
        plan, out_of_reach = self._plan(remaining)
        self.out_of_reach += out_of_reach
        self.guess = plan.array("storage_hm3")[1:] if plan.feasible and self.warm_start else None
        if not plan.feasible:
            return hold_back(remaining, 0)
        return first_decision(remaining, *_schedule(plan))

    def plan_post_study(self, storage_hm3: Array) -> list[Outcome]:
        """Return the outcomes of the post-study months, from one plan that knows their real inflows.

        Their cost puts a value on the water that the study leaves. The list ends early if the water runs out.
        """
        first, months = self.problem.study_months, self.problem.post_study_months
        remaining = subproblem(self.problem, first, months, initial_storage_hm3=storage_hm3)
        plan, _ = self._plan(remaining)
        if not plan.feasible:
            return _hold_back_throughout(remaining)
        return [
            Outcome(storage, discharge + spill, Month(storage, discharge, spill), foreseen=True)
            for storage, discharge, spill in zip(*_schedule(plan), strict=True)
        ]

    def _plan(self, remaining: Problem) -> tuple[Result, bool]:
        """Return the best plan that can be found, and whether the problem as given is infeasible."""
        plan = self._solve(remaining, self.guess)
        if plan.status not in ("optimal", "infeasible") and self.guess is not None:
            plan = self._solve(remaining, None)  # the warm start failed, so try a cold one
        out_of_reach = plan.status == "infeasible"
        if plan.status != "optimal" and (relaxed := _with_reachable_limits(remaining)):
            plan = self._solve(relaxed, None)
        if plan.status not in ("optimal", "infeasible") and not self.message:
            self.status, self.message = plan.status, f"the plan of {remaining.start} ended {plan.status}"
        return plan, out_of_reach

    def _solve(self, problem: Problem, guess: Array | None) -> Result:
        result = solve(problem, guess_storage_hm3=guess)
        self.iterations += result.iterations
        self.seconds += result.seconds
        self.cpu_seconds += result.cpu_seconds
        return result


def _schedule(plan: Result) -> tuple[Array, Array, Array]:
    return plan.array("storage_hm3"), plan.array("discharge_m3s"), plan.array("spill_m3s")


def _hold_back_throughout(problem: Problem) -> list[Outcome]:
    return list(operate_months(problem, lambda month, _: hold_back(problem, month)))


def _with_reachable_limits(problem: Problem) -> Problem | None:
    """Lower the final target, the floors and the hard minimum releases until the problem is feasible.

    Each is lowered to what the plants reach by releasing as little as possible in every month. Return None if
    the water runs out even then.
    """
    to_operate = problem
    if problem.limits:  # treat the target as a floor, so that water is drawn from upstream to meet it
        to_operate = problem.replace(limits={"storage_min_hm3": problem.storage_floor_hm3})
    outcomes = _hold_back_throughout(to_operate)
    if len(outcomes) < problem.months:
        return None
    storage = np.array([outcome.storage_hm3 for outcome in outcomes])
    reachable = storage - _MARGIN * (storage - problem.plants.storage_min_hm3)
    limits = {"storage_min_hm3": np.minimum(floors_hm3(problem), reachable)}
    if problem.release_shortfall_per_hm3 is None:
        release = (1 - _MARGIN) * np.array([outcome.release_m3s for outcome in outcomes])
        limits["release_min_m3s"] = np.minimum(problem.bounds.release_min_m3s, release)
    target = np.minimum(problem.final_storage_hm3, reachable[-1])
    return problem.replace(final_storage_hm3=target, limits=limits if problem.limits else None)
