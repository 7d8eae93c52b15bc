"""`ltgs.simulate`: open-loop feedback control, which plans again each month as the inflows arrive."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.model.energy import stored_energy_gwh
from ltgs.model.evaluate import evaluate
from ltgs.model.problem import Problem, checked
from ltgs.model.production import Array
from ltgs.model.shortage import Undecided, describe_shortage
from ltgs.result import Result
from ltgs.solvers.method import Solution
from ltgs.solving import solve
from ltgs.studies.forecasts import FORECASTS, Forecast
from ltgs.studies.operation import Month, fullest_end_hm3, holding_back, operate

_ROOM = 1e-6  # of useful storage, under a lowered target: an interior-point method needs an interior


def simulate(problem: Problem, forecast: str = "par1", *, warm_start: bool = True) -> Result:
    """Each month, solve to the horizon on a forecast, and apply the first decision to the real inflow.

    `forecast` is `perfect`, `mean` or `par1`. The result holds the realised schedule and its cost, and its
    `details` the regret and the final storage.
    """
    checked(problem, "simulate")
    if str(forecast) not in FORECASTS:
        raise InputError(f"there is no forecast '{forecast}'. {suggestion(str(forecast), FORECASTS)}")
    expect = FORECASTS[forecast](problem)
    options = {"forecast": forecast, "warm_start": warm_start}
    planner = _Planner(problem, expect, warm_start)
    months = list(_months(problem, planner))
    solution = Solution(
        planner.status,
        iterations=planner.iterations,
        seconds=planner.seconds,
        cpu_seconds=planner.cpu_seconds,
        message=planner.message,
        details={"forecast": forecast},
    )
    if len(months) < problem.months:
        storage = months[-1].storage_hm3 if months else problem.initial_storage_hm3
        message = _ran_dry(problem, len(months), storage)
        return Result(
            problem, "newton", options, replace(solution, status="infeasible", message=message), None
        )
    storage, discharge, spill = map(np.array, zip(*months, strict=True))
    reached = problem.replace(final_storage_hm3=np.minimum(problem.final_storage_hm3, storage[-1]))
    evaluation = evaluate(reached, storage, discharge, spill)
    details = {
        **solution.details,
        **_regret(problem, evaluation.objective, storage[-1]),
        "months_target_out_of_reach": planner.out_of_reach,
    }
    solution = replace(
        solution, storage_hm3=storage, discharge_m3s=discharge, spill_m3s=spill, details=details
    )
    return Result(reached, "newton", options, solution, evaluation)


class _Planner:
    """Makes each month's decision, and keeps count of the work."""

    def __init__(self, problem: Problem, expect: Forecast, warm_start: bool) -> None:
        self.problem, self.expect, self.warm_start = problem, expect, warm_start
        self.status, self.message = "optimal", ""
        self.iterations, self.seconds, self.cpu_seconds, self.out_of_reach = 0, 0.0, 0.0, 0
        self.guess: Array | None = None

    def decide(self, month: int, storage_hm3: Array) -> Month:
        ahead = _remainder(self.problem, month, storage_hm3, self.expect(month))
        plan = self._solve(ahead, self.guess)
        if plan.status != "optimal" and self.guess is not None and plan.status != "infeasible":
            plan = self._solve(ahead, None)
        self.out_of_reach += plan.status == "infeasible"
        if plan.status != "optimal" and (fullest := fullest_end_hm3(ahead)) is not None:
            plants = ahead.plants
            lowered = fullest - _ROOM * (fullest - plants.storage_min_hm3)
            plan = self._solve(
                ahead.replace(final_storage_hm3=np.minimum(ahead.final_storage_hm3, lowered)), None
            )
        if plan.status not in ("optimal", "infeasible") and not self.message:
            self.status, self.message = plan.status, f"the plan of {ahead.start} ended {plan.status}"
        self.guess = plan.array("storage_hm3")[1:] if plan.feasible and self.warm_start else None
        if not plan.feasible:
            return holding_back(ahead)
        return Month(*(plan.array(name)[0] for name in Month._fields))

    def _solve(self, problem: Problem, guess: Array | None) -> Result:
        result = solve(problem, guess_storage_hm3=guess)
        self.iterations += result.iterations
        self.seconds += result.seconds
        self.cpu_seconds += result.cpu_seconds
        return result


def _months(problem: Problem, planner: _Planner) -> Iterator[Month]:
    """What happens, until the horizon or until the water runs out."""
    storage = problem.initial_storage_hm3
    for month in range(problem.months):
        if (outcome := operate(problem, month, storage, planner.decide(month, storage))) is None:
            return
        storage = outcome.storage_hm3
        yield outcome


def _remainder(problem: Problem, month: int, storage_hm3: Array, inflow_m3s: Array) -> Problem:
    span = slice(month, month + len(inflow_m3s))
    return problem.replace(
        start=str(problem.dates[month]),
        inflow_m3s=inflow_m3s,
        demand_mw=problem.demand_mw[span],
        hm3_per_m3s=problem.hm3_per_m3s[span],
        initial_storage_hm3=storage_hm3,
    )


def _ran_dry(problem: Problem, month: int, storage_hm3: Array) -> str:
    alone = _remainder(problem, month, storage_hm3, problem.inflow_m3s[month : month + 1])
    shortage = ""
    with suppress(Undecided):
        shortage = describe_shortage(alone.replace(final_storage_hm3=problem.plants.storage_min_hm3))
    return f"the water ran out in {alone.start}: {shortage or 'a minimum discharge cannot be met'}"


def _regret(problem: Problem, cost: float, final_hm3: Array) -> dict[str, Any]:
    """The cost against perfect foresight: with the problem's own target, and with the storage really left."""
    optimum, equal = (
        result.objective if result.status == "optimal" else None
        for result in map(solve, (problem, problem.replace(final_storage_hm3=final_hm3)))
    )
    return {
        "optimum": optimum,
        "regret": None if optimum is None else cost - optimum,
        "optimum_equal_storage": equal,
        "regret_equal_storage": None if equal is None else cost - equal,
        "final_storage_hm3": float(final_hm3.sum()),
        "target_storage_hm3": float(problem.final_storage_hm3.sum()),
        "final_shortfall_hm3": float(np.maximum(problem.final_storage_hm3 - final_hm3, 0).sum()),
        "final_energy_gwh": float(stored_energy_gwh(problem.plants, final_hm3)),
        "target_energy_gwh": float(stored_energy_gwh(problem.plants, problem.final_storage_hm3)),
    }
