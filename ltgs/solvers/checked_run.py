"""Run a method, and check its answer before `ltgs.solve` reports it.

A method's own status is not trusted. `optimal` is kept only if `ltgs.evaluate` finds the schedule feasible.
`infeasible` is decided by the feasibility test (`describe_shortage`), a linear program that looks for a
shortage of water. That test raises `Undecided` if it fails or runs out of time.
"""

import math
from dataclasses import replace
from typing import Any, cast

from ltgs.errors import InputError, suggestion
from ltgs.model.evaluate import Evaluation, evaluate_unchecked
from ltgs.model.problem import Problem
from ltgs.solvers.method import STATUSES, Method, Solution
from ltgs.stopwatch import Stopwatch
from ltgs.validation.infeasibility import Undecided, describe_shortage, is_trivially_feasible

Outcome = tuple[Solution, Evaluation | None]


def run_and_check(method: Method, problem: Problem, settings: Any) -> Outcome:
    """Return the method's checked solution, and the evaluation of its schedule if it has one.

    `settings` holds the method's options. The option `time_limit` covers the feasibility test too.
    """
    watch = Stopwatch()
    try:
        if method.fails_fast:
            return _solve_then_test_feasibility(method, problem, settings)
        return _test_feasibility_then_solve(method, problem, settings)
    except MemoryError as error:
        horizon = f"{problem.stage_count:,} {'stages' if problem.stages else 'months'}"
        message = (
            f"there is not enough memory for {len(problem.plants):,} plants over {horizon}"
            + (f": {error}".rstrip(".") if str(error) else "")
            + ". Try fewer months or plants, another method, or a machine with more memory"
        )
        return Solution("too_large", message=message, **watch.read()), None


def _solve_then_test_feasibility(method: Method, problem: Problem, settings: Any) -> Outcome:
    solution, evaluation = _evaluated(problem, _timed_solve(method, problem, settings))
    if solution.status == "too_large":
        return solution, evaluation
    try:
        if solution.status == "stalled" or not (evaluation and evaluation.feasible):
            seconds_left = _time_limit(settings) - (solution.seconds or 0.0)
            if shortage := describe_shortage(problem, seconds_left):
                return replace(_without_schedule(solution), status="infeasible", message=shortage), None
    except Undecided as undecided:
        return _with_feasibility_unknown(solution, undecided), evaluation
    return _on_feasible_problem(solution), evaluation


def _test_feasibility_then_solve(method: Method, problem: Problem, settings: Any) -> Outcome:
    undecided = None
    if not is_trivially_feasible(problem):
        limit, watch = _time_limit(settings), Stopwatch()
        try:
            if shortage := describe_shortage(problem, limit):
                return Solution("infeasible", seconds=0.0, message=shortage), None
        except Undecided as error:
            undecided = error
        spent = watch.read()
        seconds_left = limit - spent["seconds"]
        if seconds_left <= 0 or (undecided and undecided.out_of_time):
            message = str(undecided or "the problem is feasible, but testing that used up the time limit")
            return Solution("time_limit", message=message, **spent), None
        if seconds_left < math.inf:
            # A user's solver whose limit is an integer gets an integer.
            new_limit = math.ceil(seconds_left) if isinstance(limit, int) else seconds_left
            settings = replace(settings, time_limit=new_limit)
    solution, evaluation = _evaluated(problem, _timed_solve(method, problem, settings))
    if undecided and not (evaluation and evaluation.feasible):
        return _with_feasibility_unknown(solution, undecided), evaluation
    return _on_feasible_problem(solution), evaluation


def _time_limit(settings: Any) -> float:
    """Return the option `time_limit`, or infinity if it is missing or is not a positive number."""
    limit = getattr(settings, "time_limit", None)
    return limit if isinstance(limit, int | float) and limit > 0 else math.inf


def _on_feasible_problem(solution: Solution) -> Solution:
    """Overrule a method that claims infeasibility when the problem is known to be feasible."""
    if solution.status == "infeasible":
        return replace(solution, status="stalled", message="the method gave up on a feasible problem")
    return solution


def _with_feasibility_unknown(solution: Solution, undecided: Undecided) -> Solution:
    """Set the status and message when the method did not succeed and the feasibility test was undecided."""
    status = "stalled" if solution.status == "infeasible" else solution.status
    message = "; ".join(filter(None, (solution.message, str(undecided))))
    return replace(solution, status="time_limit" if undecided.out_of_time else status, message=message)


def _timed_solve(method: Method, problem: Problem, settings: Any) -> Solution:
    """Call the method, check the type and status of its answer, and fill in any time that it left out."""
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


def _evaluated(problem: Problem, solution: Solution) -> Outcome:
    """Evaluate the schedule, and change `optimal` to `stalled` if it is missing or infeasible."""
    evaluation, fault = None, "there is no schedule"
    if not (solution.storage_hm3 is None or solution.discharge_m3s is None or solution.spill_m3s is None):
        evaluation = evaluate_unchecked(
            problem, solution.storage_hm3, solution.discharge_m3s, solution.spill_m3s
        )
        fault = evaluation.fault
        if not math.isfinite(evaluation.objective + evaluation.violation):
            solution, evaluation, fault = _without_schedule(solution), None, fault or "the cost is not finite"
    if fault and solution.status == "optimal":
        solution = replace(solution, status="stalled", message=f"the method reported an optimum, but {fault}")
    return solution, evaluation


def _without_schedule(solution: Solution) -> Solution:
    """Return the solution with every array set to None."""
    array_names = "storage_hm3", "discharge_m3s", "spill_m3s", "water_value_per_hm3", "price_per_mw"
    return replace(solution, **dict.fromkeys(array_names, cast(Any, None)))
