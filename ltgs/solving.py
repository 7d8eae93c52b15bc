"""`ltgs.solve`: from a method's name and options to a result."""

from typing import Any

from ltgs.model.problem import Problem, checked
from ltgs.result import Result
from ltgs.solvers.options import resolve
from ltgs.solvers.registry import find, require_features
from ltgs.solvers.run import run


def solve(problem: Problem, method: str = "newton", **options: Any) -> Result:
    """Solve `problem` by the named method; `ltgs.methods()` lists the methods and their options.

    The status is `optimal` only if the method's stopping test passed and `ltgs.evaluate` finds the
    schedule feasible.
    """
    checked(problem, "solve")
    chosen = find(method)
    settings = resolve(chosen, options)
    require_features(chosen, problem)
    return Result(problem, method, dict(vars(settings)), *run(chosen, problem, settings))
