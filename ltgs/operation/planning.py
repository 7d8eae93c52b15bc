"""Each month's plan in a simulation, and what it aims at when the forecast admits none."""

import numpy as np

from ltgs.model.problem import Problem, part
from ltgs.model.production import Array
from ltgs.operation.forecasts import Forecast
from ltgs.operation.operating_rule import Decision, Month, floors_hm3, following, holding_back, run_through
from ltgs.result import Result
from ltgs.solving import solve

_ROOM = 1e-6  # of useful storage or of a release: an interior-point method needs an interior


class Planner:
    """Makes each month's decision, and keeps count of the work."""

    def __init__(self, problem: Problem, expect: Forecast, warm_start: bool) -> None:
        self.problem, self.expect, self.warm_start = problem, expect, warm_start
        self.status, self.message = "optimal", ""
        self.iterations, self.seconds, self.cpu_seconds, self.out_of_reach = 0, 0.0, 0.0, 0
        self.guess: Array | None = None

    def decide(self, month: int, storage_hm3: Array) -> Decision:
        inflow = self.expect(month)
        ahead = part(self.problem, month, len(inflow), inflow_m3s=inflow, initial_storage_hm3=storage_hm3)
        plan, out_of_reach = self._plan(ahead)
        self.out_of_reach += out_of_reach
        self.guess = plan.array("storage_hm3")[1:] if plan.feasible and self.warm_start else None
        return following(ahead, *map(plan.array, Month._fields)) if plan.feasible else holding_back(ahead, 0)

    def after_the_study(self, storage_hm3: Array) -> list[Month]:
        """The post-study months from this storage, in one plan that knows their real inflows.

        Their cost puts a value on the water that the study leaves. There are fewer if the water runs out.
        """
        first, months = self.problem.study_months, self.problem.post_study_months
        ahead = part(self.problem, first, months, initial_storage_hm3=storage_hm3)
        plan, _ = self._plan(ahead)
        if plan.feasible:
            return [Month(*month) for month in zip(*map(plan.array, Month._fields), strict=True)]
        return list(run_through(ahead, lambda month, _: holding_back(ahead, month)))

    def _plan(self, ahead: Problem) -> tuple[Result, bool]:
        """The best plan that can be found, and whether the true limits were out of reach."""
        plan = self._solve(ahead, self.guess)
        if plan.status != "optimal" and self.guess is not None and plan.status != "infeasible":
            plan = self._solve(ahead, None)
        out_of_reach = plan.status == "infeasible"
        if plan.status != "optimal" and (eased := _within_reach(ahead)):
            plan = self._solve(eased, None)
        if plan.status not in ("optimal", "infeasible") and not self.message:
            self.status, self.message = plan.status, f"the plan of {ahead.start} ended {plan.status}"
        return plan, out_of_reach

    def _solve(self, problem: Problem, guess: Array | None) -> Result:
        result = solve(problem, guess_storage_hm3=guess)
        self.iterations += result.iterations
        self.seconds += result.seconds
        self.cpu_seconds += result.cpu_seconds
        return result


def _within_reach(problem: Problem) -> Problem | None:
    """The problem with its target, floors and hard releases no higher than holding back all water reaches.

    None if even so the water runs out.
    """
    aim = problem
    if problem.limits:  # the target then counts as a floor, for which water is drawn from upstream
        aim = problem.replace(limits={"storage_min_hm3": problem.storage_floor_hm3})
    held = list(run_through(aim, lambda month, _: holding_back(aim, month)))
    if len(held) < problem.months:
        return None
    storage, discharge, spill = map(np.array, zip(*held, strict=True))
    under = storage - _ROOM * (storage - problem.plants.storage_min_hm3)
    limits = {"storage_min_hm3": np.minimum(floors_hm3(problem), under)}
    if problem.release_shortfall_per_hm3 is None:
        most = (1 - _ROOM) * (discharge + spill)
        limits["release_min_m3s"] = np.minimum(problem.bounds.release_min_m3s, most)
    target = np.minimum(problem.final_storage_hm3, under[-1])
    return problem.replace(final_storage_hm3=target, limits=problem.limits and limits)
