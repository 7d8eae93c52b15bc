"""`ltgs.simulate`: operate a system month by month, without knowing the future inflows.

This is open-loop feedback control. Each month, `planning` solves the remaining months on a forecast, and
`operating_rule` applies the plan's first month to the real inflow. The regret is the realised cost minus the
optimal cost with known inflows. See "Simulation" in docs/scenarios.md.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.model.evaluate import TOLERANCE, Evaluation, evaluate, flow_scale_m3s, power_scale_mw
from ltgs.model.features import require_whole_months
from ltgs.model.post_study import study_of
from ltgs.model.problem import Problem, checked_problem, subproblem
from ltgs.model.production import Array
from ltgs.model.stored_energy import stored_energy_gwh
from ltgs.operation.forecasts import FORECASTS
from ltgs.operation.operating_rule import floors_hm3, operate_months, split_releases
from ltgs.operation.planning import Planner
from ltgs.result import Result
from ltgs.solvers.method import Solution
from ltgs.solving import solve
from ltgs.validation.infeasibility import Undecided, describe_shortage, required_release_m3s

_MISSES_IN_MESSAGE = 5


def simulate(problem: Problem, forecast: str = "par1", *, warm_start: bool = True) -> Result:
    """Each month, solve to the horizon on a forecast, and apply the first decision to the real inflow.

    Args:
        problem: its inflows are taken as the real ones. Only the study's months are operated. Any post-study
            months are then solved once with known inflows, to put a value on the water that is left.
        forecast: `perfect` for the real inflows; `mean` for the record's mean in each month of the year; or
            `par1`, which adds to that mean a decaying share of last month's deviation from it.
        warm_start: whether to start each solve from the storages of the previous month's plan.

    Returns:
        A `Result` with the realised schedule and its cost, and in `details` the regret and the final
        storage. If a monthly limit was missed, its status is `infeasible`.

    >>> result = ltgs.simulate(ltgs.load("furnas", months=24), "mean")
    >>> result.details["regret_equal_storage"] > 0
    True
    """
    require_whole_months(checked_problem(problem, "simulate"), "simulate")
    if str(forecast) not in FORECASTS:
        raise InputError(f"there is no forecast '{forecast}'. {suggestion(str(forecast), FORECASTS)}")
    options = {"forecast": forecast, "warm_start": warm_start}
    planner = Planner(problem, FORECASTS[forecast](problem), warm_start)
    outcomes = list(islice(operate_months(problem, planner.decide), problem.study_months))
    if problem.post_study_months and len(outcomes) == problem.study_months:
        outcomes += planner.plan_post_study(outcomes[-1].storage_hm3)
    solution = Solution(
        planner.status,
        iterations=planner.iterations,
        seconds=planner.seconds,
        cpu_seconds=planner.cpu_seconds,
        message=planner.message,
        details={"forecast": forecast},
    )
    if len(outcomes) < problem.months:
        storage = outcomes[-1].storage_hm3 if outcomes else problem.initial_storage_hm3
        message = _describe_running_dry(problem, len(outcomes), storage)
        return Result(
            problem, "newton", options, replace(solution, status="infeasible", message=message), None
        )
    storage, discharge, spill = split_releases(problem, outcomes)
    # Missing the final target does not make the schedule infeasible. It is reported in the details.
    with_lower_target = problem.replace(final_storage_hm3=np.minimum(problem.final_storage_hm3, storage[-1]))
    evaluation = evaluate(with_lower_target, storage, discharge, spill)
    details = {
        **solution.details,
        **_regret(problem, evaluation, storage),
        "months_target_out_of_reach": planner.out_of_reach,
    }
    if problem.limits or problem.cap_generation:
        details["limits_missed"] = _missed_limits(
            problem, storage, discharge + spill, evaluation.generation_mw
        )
    if missed := details.get("limits_missed"):
        message = "; ".join(filter(None, (_describe_misses(missed), planner.message)))
        solution = replace(solution, status="infeasible", message=message)
    solution = replace(
        solution, storage_hm3=storage, discharge_m3s=discharge, spill_m3s=spill, details=details
    )
    return Result(with_lower_target, "newton", options, solution, evaluation)


def _describe_running_dry(problem: Problem, month: int, storage_hm3: Array) -> str:
    one_month = subproblem(
        problem,
        month,
        1,
        initial_storage_hm3=storage_hm3,
        final_storage_hm3=problem.plants.storage_min_hm3,
    )
    if one_month.limits:  # the operating rule has already given up these two limits; NaN removes them
        one_month = one_month.replace(limits=dict.fromkeys(("storage_min_hm3", "release_min_m3s"), np.nan))
    shortage = ""
    with suppress(Undecided):
        shortage = describe_shortage(one_month)
    return f"the water ran out in {one_month.start}: {shortage or 'a minimum discharge cannot be met'}"


def _missed_limits(
    problem: Problem, storage_hm3: Array, release_m3s: Array, generation_mw: Array
) -> list[dict[str, Any]]:
    """List the limits that the schedule misses, by month. `by` is the amount, in the limit's own unit."""
    checks = {
        "storage_min_hm3": (floors_hm3(problem) - storage_hm3, 1 + problem.plants.storage_max_hm3),
        "release_min_m3s": (required_release_m3s(problem) - release_m3s, flow_scale_m3s(problem)),
    }
    if problem.cap_generation:
        checks["capacity_mw"] = generation_mw - problem.bounds.capacity_mw, power_scale_mw(problem)
    missed = [
        {"month": str(problem.dates[t]), "plant": problem.plants.ids[i], "limit": name, "by": float(by[t, i])}
        for name, (by, scale) in checks.items()
        for t, i in np.argwhere(by > TOLERANCE * scale)
    ]
    return sorted(missed, key=lambda miss: str(miss["month"]))


def _describe_misses(missed: list[dict[str, Any]]) -> str:
    parts = [
        "plant {plant} missed its {limit} by {by:.6g} in {month}".format_map(miss)
        for miss in missed[:_MISSES_IN_MESSAGE]
    ]
    if len(missed) > _MISSES_IN_MESSAGE:
        parts.append(f"{len(missed) - _MISSES_IN_MESSAGE} more misses are in the details")
    return "; ".join(parts)


def _optimal_cost(problem: Problem) -> float | None:
    result = solve(problem)
    return result.horizon_objective if result.status == "optimal" else None


def _regret(problem: Problem, evaluation: Evaluation, storage_hm3: Array) -> dict[str, Any]:
    """Return the details that compare the realised cost with the optimum under perfect foresight.

    `regret` covers the whole horizon, and its optimum has the problem's own final target.
    `regret_equal_storage` leaves out any post-study months. Its optimum has, as its final target, the storage
    that the simulation really left.
    """
    left_hm3, target_hm3 = storage_hm3[problem.study_months - 1], problem.storage_floor_hm3[-1]
    optimum = _optimal_cost(problem)
    optimum_equal_storage = _optimal_cost(study_of(problem).replace(final_storage_hm3=left_hm3))
    study_cost = evaluation.first_months(problem.study_months).objective
    return {
        "optimum": optimum,
        "regret": None if optimum is None else evaluation.objective - optimum,
        "optimum_equal_storage": optimum_equal_storage,
        "regret_equal_storage": None if optimum_equal_storage is None else study_cost - optimum_equal_storage,
        "final_storage_hm3": float(left_hm3.sum()),
        "target_storage_hm3": float(target_hm3.sum()),
        "final_shortfall_hm3": float(np.maximum(target_hm3 - storage_hm3[-1], 0).sum()),
        "final_energy_gwh": float(stored_energy_gwh(problem.plants, left_hm3)),
        "target_energy_gwh": float(stored_energy_gwh(problem.plants, target_hm3)),
    }
