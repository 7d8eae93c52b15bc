"""Running a method, and judging what it returns."""

import math
from dataclasses import replace
from typing import Any, cast

from ltgs.errors import InputError, suggestion
from ltgs.model.evaluate import Evaluation, assess
from ltgs.model.problem import Problem
from ltgs.solvers.method import STATUSES, Method, Solution
from ltgs.stopwatch import Stopwatch
from ltgs.validation.infeasibility import Undecided, describe_shortage, plainly_feasible

Outcome = tuple[Solution, Evaluation | None]


def run(method: Method, problem: Problem, settings: Any) -> Outcome:
    """What the method finds, as judged. Its `time_limit` covers the search for a shortage too."""
    watch = Stopwatch()
    try:
        if method.fails_fast:
            return _method_then_search(method, problem, settings)
        return _search_then_method(method, problem, settings)
    except MemoryError as error:
        message = (
            f"there is not enough memory for {len(problem.plants):,} plants over {problem.months:,} months"
            + (f": {error}".rstrip(".") if str(error) else "")
            + ". Try fewer months or plants, another method, or a machine with more memory"
        )
        return Solution("too_large", message=message, **watch.read()), None


def _method_then_search(method: Method, problem: Problem, settings: Any) -> Outcome:
    solution, evaluation = _judge(problem, _timed(method, problem, settings))
    if solution.status == "too_large":
        return solution, evaluation
    try:
        if solution.status == "stalled" or not (evaluation and evaluation.feasible):
            left = _time_limit(settings) - (solution.seconds or 0.0)
            if shortage := describe_shortage(problem, left):
                return replace(_without_schedule(solution), status="infeasible", message=shortage), None
    except Undecided as doubt:
        return _in_doubt(solution, doubt), evaluation
    return _known_feasible(solution), evaluation


def _search_then_method(method: Method, problem: Problem, settings: Any) -> Outcome:
    doubt = None
    if not plainly_feasible(problem):
        limit, watch = _time_limit(settings), Stopwatch()
        try:
            if shortage := describe_shortage(problem, limit):
                return Solution("infeasible", seconds=0.0, message=shortage), None
        except Undecided as error:
            doubt = error
        spent = watch.read()
        if (left := limit - spent["seconds"]) <= 0 or (doubt and doubt.out_of_time):
            message = str(doubt or "the search for a shortage found none, but took all the time")
            return Solution("time_limit", message=message, **spent), None
        if left < math.inf:
            settings = replace(settings, time_limit=math.ceil(left) if isinstance(limit, int) else left)
    solution, evaluation = _judge(problem, _timed(method, problem, settings))
    if doubt and not (evaluation and evaluation.feasible):
        return _in_doubt(solution, doubt), evaluation
    return _known_feasible(solution), evaluation


def _time_limit(settings: Any) -> float:
    """A user's solver may have no such option, or one that is not a number of seconds."""
    limit = getattr(settings, "time_limit", None)
    return limit if isinstance(limit, int | float) and limit > 0 else math.inf


def _known_feasible(solution: Solution) -> Solution:
    if solution.status == "infeasible":
        return replace(solution, status="stalled", message="the method gave up on a feasible problem")
    return solution


def _in_doubt(solution: Solution, doubt: Undecided) -> Solution:
    """The method has no feasible schedule, and the search has not shown that there is none."""
    status = "stalled" if solution.status == "infeasible" else solution.status
    message = "; ".join(filter(None, (solution.message, str(doubt))))
    return replace(solution, status="time_limit" if doubt.out_of_time else status, message=message)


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


def _judge(problem: Problem, solution: Solution) -> Outcome:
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
    arrays = "storage_hm3", "discharge_m3s", "spill_m3s", "water_value_per_hm3", "price_per_mw"
    return replace(solution, **dict.fromkeys(arrays, cast(Any, None)))
