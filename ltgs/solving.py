"""`ltgs.solve`: it checks the problem and the options, runs the chosen method, and returns a `Result`."""

from typing import Any

from ltgs.model.features import require_one_schedule
from ltgs.model.problem import Problem, checked_problem
from ltgs.model.staging import with_weeks
from ltgs.model.value_checks import check_bool
from ltgs.result import Result
from ltgs.solvers.checked_run import run_and_check
from ltgs.solvers.option_checks import resolve_options
from ltgs.solvers.registry import find_method, require_features


def solve(
    problem: Problem,
    method: str = "newton",
    *,
    weeks: Any = ...,
    week_inflows: Any = ...,
    **options: Any,
) -> Result:
    """Find the cheapest schedule.

    Args:
        problem: from `ltgs.load` or `ltgs.build`.
        method: `newton`, `ipm-diagonal` (Azevedo, Oliveira and Soares, 2008), or another of `ltgs.methods()`.
        weeks: whether to split the first month into four weeks, whose targets are then in `Result.weeks`.
            It is off by default.
        week_inflows: a file or a DataFrame with the column `week` (1 to 4) and each plant's flow, of the
            case's `inflow_kind`. It implies `weeks`. By default each week has the month's flows.
        **options: the options of that method, which `ltgs.methods()` lists too. If a method of yours has an
            option called `weeks` or `week_inflows`, that keyword goes to the method.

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
    if weeks is not ... or week_inflows is not ...:  # `...` stands for a keyword that was not given
        given = {name: x for name, x in (("weeks", weeks), ("week_inflows", week_inflows)) if x is not ...}
        options |= {name: given.pop(name) for name in vars(chosen.defaults) if name in given}
        problem = split_if_asked(problem, **given)
    settings = resolve_options(chosen, options)
    require_features(chosen, problem)
    require_one_schedule(problem, "solve")
    solution, evaluation = run_and_check(chosen, problem, settings)
    return Result(problem, method, dict(vars(settings)), solution, evaluation)


def split_if_asked(problem: Problem, weeks: Any = False, week_inflows: Any = None) -> Problem:
    """Return the problem with its first month split into weeks, if either argument of `solve` asks for it."""
    check_bool("weeks", weeks)
    if week_inflows is None:
        return with_weeks(problem) if weeks else problem
    from ltgs.io.week_inflows import read_week_inflows  # imports the readers of tables

    return with_weeks(problem, read_week_inflows(week_inflows, problem))
