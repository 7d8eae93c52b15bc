"""`ltgs.compare`: several methods, or several settings of one, on the same problem."""

from collections.abc import Iterable
from functools import cached_property
from os import PathLike
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from ltgs.errors import InputError
from ltgs.model.problem import Problem
from ltgs.result import Result
from ltgs.solvers.method import Solution
from ltgs.solvers.options import resolve
from ltgs.solvers.registry import find
from ltgs.solvers.run import solve

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ["label", "status", "objective", "above_best", "iterations", "seconds", "feasible", "message"]


class Comparison:
    """What `ltgs.compare` returns. `results` maps each method, as it was spelt, to its result."""

    def __init__(self, problem: Problem, results: dict[str, Result]) -> None:
        self.problem = problem
        self.results = results

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.results)} on {self.problem.name!r}>"

    def _excess(self, objective: Any) -> Any:
        """Relative to the least cost of a feasible schedule, or to 1 if that is less; NaN without one."""
        costs = [r.objective for r in self.results.values() if r.feasible and r.objective is not None]
        best = min(costs, default=np.nan)
        return (objective - best) / max(best, 1)

    def summary(self) -> list[dict[str, Any]]:
        """The figures of `ltgs compare --json`."""
        return [
            result.summary()
            | {"label": label, "above_best": self._excess(result.objective) if result.feasible else None}
            for label, result in self.results.items()
        ]

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row per method."""
        import pandas as pd

        return pd.DataFrame(self.summary())[_COLUMNS].astype({"objective": float, "above_best": float})

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `ltgs compare --out` writes, whole or not at all."""
        from ltgs.io.results import save_comparison

        save_comparison(self, folder)


def compare(problem: Problem, methods: str | Iterable[str]) -> Comparison:
    """Solve `problem` by each of `methods`, spelt `NAME` or `NAME:OPTION=VALUE:OPTION=VALUE`.

    Every spelling is checked before the first solve. A method that raises an error is recorded as
    `stalled`, with the error as its message, and the rest still run.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"compare takes a problem from ltgs.load or ltgs.build, not {type(problem).__name__}"
        )
    plans = {}
    for spelling in methods.split(",") if isinstance(methods, str) else methods:
        label = str(spelling).strip()
        if label in plans:
            raise InputError(f"methods: '{label}' is listed twice")
        if label:
            name, *settings = (part.strip() for part in label.split(":"))
            plans[label] = name, read_options(name, settings)
    if not plans:
        raise InputError("methods: name at least one, as in newton,ipm-diagonal")
    return Comparison(problem, {label: _attempt(problem, *plan) for label, plan in plans.items()})


def read_options(method: str, settings: Iterable[str]) -> dict[str, Any]:
    """The settings `OPTION=VALUE` as keywords for `solve`, once the method is known to accept them."""
    given = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals):
            raise InputError(f"method '{method}': write an option as OPTION=VALUE, not '{setting}'")
        given[name] = value
    resolve(find(method), given)
    return given


def _attempt(problem: Problem, method: str, options: dict[str, Any]) -> Result:
    began = perf_counter()
    try:
        return solve(problem, method, **options)
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        status = "too_large" if isinstance(error, MemoryError) else "stalled"
        failure = Solution(status, seconds=perf_counter() - began, message=cause)
        return Result(problem, method, dict(vars(resolve(find(method), options))), failure, None)
