"""Solve the paper's cases for the tables, charts and claims of the report, each distinct solve only once.

These terms are used throughout `reproduce`:

- *The paper* is Azevedo, Oliveira and Soares (2008). `newton` is our own solver.
- The *six runs* are the cases Furnas, Grande and Brazil, each in the paper's dry and wet period.
- A *window* is five years of the inflow record. It is named `dry`, `wet`, or by its first month, YYYY-MM.
- A *setting* is a method with values for its options. Its *label* is the text `method:option=value`.
- A function named `begin...` starts work in the background. It returns a function, often called `wait`, that
  blocks until the work is done and returns the result. Beginning the same work twice does it once.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import ltgs
from ltgs.experiments.compare import historical_windows
from ltgs.experiments.comparison import SOLVED_WITHIN, Comparison
from ltgs.experiments.method_settings import Setting
from ltgs.experiments.repeated_timing import Spread
from ltgs.io.load import PERIODS
from reproduce import input_cases
from reproduce.input_cases import CASES
from reproduce.jobs import Jobs

IPM = "ipm-diagonal"  # the paper's interior point method, with our safeguards (docs/paper-method.md)
SIX_RUNS = [(case, period) for case in CASES for period in PERIODS]
RUN_COLUMNS = ("Case", "Period")  # the columns of a table that identify one of the six runs
ROUNDS = 5  # how many times a timed solve is repeated
# The default number of random draws of the uncertain inputs. A further draw falls within the range of n draws
# with probability (n - 1)/(n + 1), which is 95% for 39.
DRAWS = 39


@dataclass
class Runs:
    """The options of one `python -m reproduce` command, its cases, and the results computed so far."""

    all_windows: bool = False
    slsqp_seconds: float | None = None  # SLSQP's time limit on Grande; None skips those runs
    draws: int = DRAWS  # the number of random draws of the uncertain inputs
    cases: input_cases.Cases = field(default_factory=input_cases.shipped)
    nonlinear: str = IPM  # the method that supplies the nonlinear model's optima to the claims
    jobs: Jobs = field(default_factory=Jobs)
    # The folder of stored multipliers that prove the lower bounds on the cost. None searches for new ones.
    certificates: Path | None = None
    code: str = "ltgs"  # the version and commit, for the report to cite
    earlier_sqp: str = ""  # the table `sqp` of an earlier run on these cases, as CSV

    @property
    def command(self) -> str:
        """The command line that makes these runs, for the report to quote."""
        words = ["python -m reproduce"]
        if self.all_windows:
            words.append("--all-windows")
        if self.draws != DRAWS:
            words.append(f"--draws {self.draws}")
        if self.slsqp_seconds:
            words.append(f"--slsqp-seconds {self.slsqp_seconds:g}")
        return " ".join(words)

    def problem(self, case: str, window: str = "dry") -> ltgs.Problem:
        return self.cases[case].window(PERIODS.get(window, window))

    def windows(self, case: str, sample: int) -> list[str]:
        """Return the first months of `sample` evenly spaced windows, or of all if `all_windows` is set."""
        chosen = historical_windows(self.problem(case), "all" if self.all_windows else sample)
        return [problem.start for problem in chosen]

    def solve(self, case: str, window: str, method: str = IPM, **options: Any) -> ltgs.Result:
        return self.begin(case, window, Setting(method, options), here=True)()

    def solve_six(self, method: str = IPM, **options: Any) -> list[ltgs.Result]:
        """Return one method's results on the six runs, in the order of `SIX_RUNS`."""
        return [self.solve(case, period, method, **options) for case, period in SIX_RUNS]

    def begin(
        self, case: str, window: str, setting: Setting, here: bool = False
    ) -> Callable[[], ltgs.Result]:
        """Begin one solve. With `here`, it runs in this process instead of a worker."""
        problem = self.problem(case, window)
        # The `ipm-*` names are presets of one solver, so two of them can ask for the same run.
        key = case, problem.start, setting.method.partition("-")[0], repr(setting.options)
        return self.jobs.begin(key, partial(ltgs.solve, problem, setting.method, **setting.given), here=here)

    def begin_six_each(self, settings: Iterable[Setting]) -> list[list[Callable[[], ltgs.Result]]]:
        return [[self.begin(case, period, setting) for case, period in SIX_RUNS] for setting in settings]

    def solve_six_each(self, settings: Iterable[Setting]) -> list[list[ltgs.Result]]:
        """Return the results of the six runs for each setting, solved in parallel."""
        return [[wait() for wait in six] for six in self.begin_six_each(settings)]

    def begin_timing(
        self, case: str, window: str, labels: Sequence[str], rounds: int = ROUNDS
    ) -> Callable[[], Comparison]:
        """Begin a timed comparison, in which the settings in `labels` take turns for `rounds` rounds."""
        work = partial(warm_compare, self.problem(case, window), labels, repeat=rounds)
        return self.jobs.begin(("timing", case, window, *labels, rounds), work)


def distinct(settings: Iterable[Setting]) -> list[Setting]:
    """Drop the settings whose options repeat another's. All must be settings of the same solver."""
    return list({repr(setting.options): setting for setting in settings}.values())


def warm_compare(problem: ltgs.Problem, labels: Sequence[str], **keywords: Any) -> Any:
    """Call `ltgs.compare` after warming up each method."""
    for label in labels:
        _warm_up(label.partition(":")[0])
    return ltgs.compare(problem, labels, **keywords)


@cache
def _warm_up(method: str) -> None:
    """Solve a tiny case. A method's first call loads libraries, which takes longer than solving Furnas."""
    ltgs.solve(ltgs.load("furnas", months=3), method)


def cpu_ratio(timing: Comparison, one: str, other: str, ending: str = "optimal") -> Spread:
    """Return the CPU time of `one` divided by that of `other`, as the median and range over the rounds.

    The ratio is NaN unless both ended with the status `ending`.
    """
    if {timing.results[one].status, timing.results[other].status} != {ending}:
        return Spread(np.nan, np.nan, np.nan)
    seconds = np.array([[result.cpu_seconds for result in timing.repeats[label]] for label in (one, other)])
    return Spread.of(np.divide(*seconds.clip(1e-9)).tolist())  # the clip avoids dividing by a time of 0


def cost(result: ltgs.Result) -> float:
    """Return the objective, or NaN unless the status is `optimal`, so that a failed run passes no test."""
    return float(result.objective or 0) if result.status == "optimal" else np.nan


def iterations(result: ltgs.Result) -> float:
    """Return the iteration count, or NaN unless the status is `optimal`."""
    return result.iterations if result.status == "optimal" else np.nan


def cost_difference(base: ltgs.Result, other: ltgs.Result) -> float:
    """Return the absolute difference between two costs, relative to that of `base`."""
    return abs(cost(other) / cost(base) - 1)


def solved(result: ltgs.Result, best: ltgs.Result) -> bool:
    """Return whether the run ended `optimal`, at a cost at most `SOLVED_WITHIN` (relative) above `best`'s."""
    return cost(result) <= cost(best) * (1 + SOLVED_WITHIN)


def excess(result: ltgs.Result, best: ltgs.Result) -> float:
    """Return the relative excess of the objective over `best`'s, or NaN if the schedule is infeasible."""
    return result.objective / cost(best) - 1 if result.feasible and result.objective else np.nan
