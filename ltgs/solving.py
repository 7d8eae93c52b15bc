"""`ltgs.solve`: it checks the problem and the options, runs the chosen method, and returns a `Result`."""

from typing import Any

from ltgs.model.problem import Problem, checked_problem
from ltgs.result import Result
from ltgs.solvers.checked_run import run_and_check
from ltgs.solvers.option_checks import resolve_options
from ltgs.solvers.registry import find_method, require_features


def solve(problem: Problem, method: str = "newton", **options: Any) -> Result:
    """Find the cheapest schedule.

    Args:
        problem: from `ltgs.load` or `ltgs.build`.
        method: `newton`, `ipm-diagonal` (Azevedo, Oliveira and Soares, 2008), or another of `ltgs.methods()`.
        **options: the options of that method, which `ltgs.methods()` lists too.

    Returns:
        A `Result`, even if the problem was not solved. Its status is `optimal` only if the method's
        stopping test passed and `ltgs.evaluate` finds the schedule feasible.

    Raises:
        InputError: for an unknown method or option, or a feature of the problem that the method lacks.

    >>> result = ltgs.solve(ltgs.load("furnas"), "ipm-diagonal", sigma=0.3)
    >>> result.status, len(result.schedule)
    ('optimal', 60)
    """
    checked_problem(problem, "solve")
    chosen = find_method(method)
    settings = resolve_options(chosen, options)
    require_features(chosen, problem)
    solution, evaluation = run_and_check(chosen, problem, settings)
    return Result(problem, method, dict(vars(settings)), solution, evaluation)
