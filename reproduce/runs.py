"""The solves behind every table and figure. Each is made once, and kept in memory only."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import ltgs

IPM = "ipm-diagonal"
CASES = ("furnas", "grande", "brazil")
PERIODS = ("dry", "wet")
SIX = [(case, period) for case in CASES for period in PERIODS]
SLSQP_SECONDS = 15.0
SAME_OBJECTIVE = 1e-3  # relative; the paper's own gap tolerance


@dataclass
class Runs:
    """A `window` is `dry`, `wet`, or the first month as YYYY-MM."""

    all_windows: bool = False
    slsqp_seconds: float = SLSQP_SECONDS
    announce: Callable[[str], object] = lambda _: None
    _problems: dict[tuple[str, str], ltgs.Problem] = field(default_factory=dict)
    _results: dict[tuple[Any, ...], ltgs.Result] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self._results)

    def problem(self, case: str, window: str = "dry") -> ltgs.Problem:
        if (case, window) not in self._problems:
            self._problems[case, window] = (
                ltgs.load(case, period=window) if window in PERIODS else self.problem(case).window(window)
            )
        return self._problems[case, window]

    def solve(self, case: str, window: str, method: str = IPM, **options: Any) -> ltgs.Result:
        problem = self.problem(case, window)
        if method == "slsqp":
            options = {"time_limit": self.slsqp_seconds} | options
        key = (case, problem.start, *_identity(method, options))
        if key not in self._results:
            self.announce(f"{case} {window}, {method}")
            _warm_up(method)
            self._results[key] = ltgs.solve(problem, method, **options)
        return self._results[key]

    def six(self, method: str = IPM, **options: Any) -> list[ltgs.Result]:
        return [self.solve(case, period, method, **options) for case, period in SIX]


@cache
def _warm_up(method: str) -> None:
    """A first call pays for loading libraries, which would swamp the time of a Furnas run."""
    ltgs.solve(ltgs.load("furnas", months=3), method)


def _identity(method: str, options: dict[str, Any]) -> tuple[Any, ...]:
    """Equal for requests that run the same computation: the `ipm-*` names are presets of one solver."""
    settings = {name: options.get(name, value) for name, value in defaults(method).items()}
    return method.partition("-")[0], repr(settings | options)


@cache
def defaults(method: str) -> dict[str, Any]:
    return {name: option["default"] for name, option in ltgs.methods()[method]["options"].items()}


def cost(result: ltgs.Result) -> float:
    """The objective if the method ended `optimal`, else NaN: an unfinished run is never compared."""
    solved = result.status == "optimal" and result.objective is not None
    return float(result.objective or 0) if solved else float("nan")


def solved(result: ltgs.Result, best: ltgs.Result) -> bool:
    return cost(result) <= cost(best) * (1 + SAME_OBJECTIVE)


def excess(result: ltgs.Result, best: ltgs.Result) -> float:
    """How far the objective lies above `best`'s, relatively; NaN without a feasible schedule."""
    return result.objective / cost(best) - 1 if result.feasible and result.objective else float("nan")
