"""Running a method, and judging what it returns."""

import math
from dataclasses import replace
from typing import Any

from ltgs.errors import InputError, suggestion
from ltgs.model.evaluate import Evaluation, assess
from ltgs.model.problem import Problem
from ltgs.model.shortage import describe_shortage
from ltgs.solvers.method import STATUSES, Method, Solution
from ltgs.solvers.stopwatch import Stopwatch


def run(chosen: Method, problem: Problem, settings: Any) -> tuple[Solution, Evaluation | None]:
    shortage = "" if chosen.fails_fast else describe_shortage(problem)
    solution = Solution("infeasible", seconds=0.0) if shortage else _timed(chosen, problem, settings)
    solution, evaluation = _judge(problem, solution)
    if chosen.fails_fast and solution.status != "optimal":
        shortage = describe_shortage(problem)
    if shortage:
        solution, evaluation = (
            replace(_without_schedule(solution), status="infeasible", message=shortage),
            None,
        )
    elif solution.status == "infeasible":
        solution = replace(solution, status="stalled", message="the method gave up on a feasible problem")
    return solution, evaluation


def _timed(method: Method, problem: Problem, settings: Any) -> Solution:
    watch = Stopwatch()
    solution = method.run(problem, settings)
    whole_call = watch.read()
    if not isinstance(solution, Solution):
        raise InputError(f"method '{method.name}' returned {type(solution).__name__}, not an ltgs.Solution")
    if solution.status not in STATUSES:
        raise InputError(
            f"method '{method.name}' returned the unknown status '{solution.status}'. "
            + suggestion(str(solution.status), STATUSES)
        )
    missing: dict[str, Any] = {name: x for name, x in whole_call.items() if getattr(solution, name) is None}
    return replace(solution, **missing) if missing else solution


def _judge(problem: Problem, solution: Solution) -> tuple[Solution, Evaluation | None]:
    evaluation, fault = None, "there is no schedule"
    if not (solution.storage_hm3 is None or solution.discharge_m3s is None or solution.spill_m3s is None):
        evaluation = assess(problem, solution.storage_hm3, solution.discharge_m3s, solution.spill_m3s)
        fault = evaluation.fault
        if not math.isfinite(evaluation.objective + evaluation.violation):
            solution, evaluation, fault = _without_schedule(solution), None, fault or "the cost is not finite"
    if fault and solution.status == "optimal":
        solution = replace(solution, status="stalled", message=f"the method reported an optimum, but {fault}")
    return solution, evaluation


def _without_schedule(solution: Solution) -> Solution:
    return replace(solution, storage_hm3=None, discharge_m3s=None, spill_m3s=None, water_value_per_hm3=None)
