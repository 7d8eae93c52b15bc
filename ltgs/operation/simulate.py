"""`ltgs.simulate`: open-loop feedback control, which plans again each month as the inflows arrive."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ltgs.errors import InputError, suggestion
from ltgs.model.curtailment import spill_surplus, turbine_spill
from ltgs.model.evaluate import TOLERANCE, Evaluation, evaluate, flow_scale_m3s, power_scale_mw
from ltgs.model.post_study import study_of
from ltgs.model.problem import Problem, checked, part
from ltgs.model.production import Array
from ltgs.model.stored_energy import stored_energy_gwh
from ltgs.operation.forecasts import FORECASTS
from ltgs.operation.operating_rule import floors_hm3, run_through
from ltgs.operation.planning import Planner
from ltgs.result import Result
from ltgs.solvers.method import Solution
from ltgs.solving import solve
from ltgs.validation.infeasibility import Undecided, describe_shortage, least_release_m3s

_MISSES_NAMED = 5


def simulate(problem: Problem, forecast: str = "par1", *, warm_start: bool = True) -> Result:
    """Each month, solve to the horizon on a forecast, and apply the first decision to the real inflow.

    Args:
        problem: whose inflows are the real ones. Only the study's months are operated. Any post-study
            months are then solved once with known inflows, to put a value on the water that is left.
        forecast: `perfect`; `mean`, the record's for each month of the year; or `par1`, which adds last
            month's anomaly, fading.
        warm_start: begin each plan from the one before.

    Returns:
        A `Result` with the realised schedule and its cost, and in `details` the regret and the final
        storage. If a monthly limit was missed, its status is `infeasible`.

    >>> result = ltgs.simulate(ltgs.load("furnas", months=24), "mean")
    >>> result.details["regret_equal_storage"] > 0
    True
    """
    checked(problem, "simulate")
    if str(forecast) not in FORECASTS:
        raise InputError(f"there is no forecast '{forecast}'. {suggestion(str(forecast), FORECASTS)}")
    expect = FORECASTS[forecast](problem)
    options = {"forecast": forecast, "warm_start": warm_start}
    planner = Planner(problem, expect, warm_start)
    months = list(islice(run_through(problem, planner.decide), problem.study_months))
    if problem.post_study_months and len(months) == problem.study_months:
        months += planner.after_the_study(months[-1].storage_hm3)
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
    discharge, spill = spill_surplus(problem, storage, *turbine_spill(problem, storage, discharge, spill))
    reached = problem.replace(final_storage_hm3=np.minimum(problem.final_storage_hm3, storage[-1]))
    evaluation = evaluate(reached, storage, discharge, spill)
    details = {
        **solution.details,
        **_regret(problem, evaluation, storage),
        "months_target_out_of_reach": planner.out_of_reach,
    }
    if problem.limits or problem.cap_generation:
        details["limits_missed"] = _missed(problem, storage, discharge + spill, evaluation.generation_mw)
    if missed := details.get("limits_missed"):
        message = "; ".join(filter(None, (_in_words(missed), planner.message)))
        solution = replace(solution, status="infeasible", message=message)
    solution = replace(
        solution, storage_hm3=storage, discharge_m3s=discharge, spill_m3s=spill, details=details
    )
    return Result(reached, "newton", options, solution, evaluation)


def _ran_dry(problem: Problem, month: int, storage_hm3: Array) -> str:
    alone = part(
        problem,
        month,
        1,
        initial_storage_hm3=storage_hm3,
        final_storage_hm3=problem.plants.storage_min_hm3,
    )
    if alone.limits:  # these have given way already
        alone = alone.replace(limits=dict.fromkeys(("storage_min_hm3", "release_min_m3s"), np.nan))
    shortage = ""
    with suppress(Undecided):
        shortage = describe_shortage(alone)
    return f"the water ran out in {alone.start}: {shortage or 'a minimum discharge cannot be met'}"


def _missed(
    problem: Problem, storage_hm3: Array, release_m3s: Array, generation_mw: Array
) -> list[dict[str, Any]]:
    """Every limit that gave way, in the order of the months, each by an amount in its own unit."""
    checks = {
        "storage_min_hm3": (floors_hm3(problem) - storage_hm3, 1 + problem.plants.storage_max_hm3),
        "release_min_m3s": (least_release_m3s(problem) - release_m3s, flow_scale_m3s(problem)),
    }
    if problem.cap_generation:
        checks["capacity_mw"] = generation_mw - problem.bounds.capacity_mw, power_scale_mw(problem)
    missed = [
        {"month": str(problem.dates[t]), "plant": problem.plants.ids[i], "limit": name, "by": float(by[t, i])}
        for name, (by, scale) in checks.items()
        for t, i in np.argwhere(by > TOLERANCE * scale)
    ]
    return sorted(missed, key=lambda miss: str(miss["month"]))


def _in_words(missed: list[dict[str, Any]]) -> str:
    parts = [
        "plant {plant} missed its {limit} by {by:.6g} in {month}".format_map(miss)
        for miss in missed[:_MISSES_NAMED]
    ]
    if len(missed) > _MISSES_NAMED:
        parts.append(f"{len(missed) - _MISSES_NAMED} more misses are in the details")
    return "; ".join(parts)


def _regret(problem: Problem, evaluation: Evaluation, storage_hm3: Array) -> dict[str, Any]:
    """The cost against perfect foresight, measured in two ways.

    The first covers the whole horizon, with the problem's own target. The second covers the study, with the
    storage that the study really left as its target.
    """
    left_hm3, target_hm3 = storage_hm3[problem.study_months - 1], problem.storage_floor_hm3[-1]
    optimum, equal = (
        result.horizon_objective if result.status == "optimal" else None
        for result in map(solve, (problem, study_of(problem).replace(final_storage_hm3=left_hm3)))
    )
    study_cost = evaluation.first_months(problem.study_months).objective
    return {
        "optimum": optimum,
        "regret": None if optimum is None else evaluation.objective - optimum,
        "optimum_equal_storage": equal,
        "regret_equal_storage": None if equal is None else study_cost - equal,
        "final_storage_hm3": float(left_hm3.sum()),
        "target_storage_hm3": float(target_hm3.sum()),
        "final_shortfall_hm3": float(np.maximum(target_hm3 - storage_hm3[-1], 0).sum()),
        "final_energy_gwh": float(stored_energy_gwh(problem.plants, left_hm3)),
        "target_energy_gwh": float(stored_energy_gwh(problem.plants, target_hm3)),
    }
