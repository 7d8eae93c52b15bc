"""The solves and the timed races behind every table and figure."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

import ltgs
from ltgs.experiments.compare import historical_windows
from ltgs.experiments.comparison import SOLVED_WITHIN, Comparison
from ltgs.experiments.repeated_timing import Spread
from ltgs.experiments.variants import Setting
from ltgs.io.load import PERIODS
from reproduce import inputs
from reproduce.inputs import CASES
from reproduce.jobs import Jobs

IPM = "ipm-diagonal"
SIX = [(case, period) for case in CASES for period in PERIODS]
RUN = ("Case", "Period")  # the columns that name one of the six
ROUNDS = 5
DRAWS = 39  # the fewest whose range holds a further draw 95 times in 100


@dataclass
class Runs:
    """A `window` is `dry`, `wet`, or the first month as YYYY-MM."""

    all_windows: bool = False
    slsqp_seconds: float | None = None  # None: do not try Grande
    draws: int = DRAWS
    cases: inputs.Cases = field(default_factory=inputs.shipped)
    nonlinear: str = IPM  # the method whose optima stand for the nonlinear model
    jobs: Jobs = field(default_factory=Jobs)
    certificates: Path | None = None  # the folder of these cases' multipliers; None: search for them
    code: str = "ltgs"  # the version and commit, for the report to cite
    earlier_sqp: str = ""  # the table `sqp` of an earlier run on these cases, as CSV

    @property
    def command(self) -> str:
        """What a reader would type to make these runs."""
        flags = ["--all-windows"] * self.all_windows + [f"--draws {self.draws}"] * (self.draws != DRAWS)
        flags += [f"--slsqp-seconds {self.slsqp_seconds:g}"] if self.slsqp_seconds else []
        return " ".join(["python -m reproduce", *flags])

    def problem(self, case: str, window: str = "dry") -> ltgs.Problem:
        return self.cases[case].window(PERIODS.get(window, window))

    def windows(self, case: str, sample: int) -> list[str]:
        """The first months of the historical windows: all of them, or `sample` evenly spaced ones."""
        chosen = historical_windows(self.problem(case), "all" if self.all_windows else sample)
        return [problem.start for problem in chosen]

    def solve(self, case: str, window: str, method: str = IPM, **options: Any) -> ltgs.Result:
        return self.begin(case, window, Setting(method, options), here=True)()

    def six(self, method: str = IPM, **options: Any) -> list[ltgs.Result]:
        return [self.solve(case, period, method, **options) for case, period in SIX]

    def begin(
        self, case: str, window: str, setting: Setting, here: bool = False
    ) -> Callable[[], ltgs.Result]:
        problem = self.problem(case, window)
        # The `ipm-*` names are presets of one solver, so two of them can ask for the same run.
        key = case, problem.start, setting.method.partition("-")[0], repr(setting.options)
        return self.jobs.begin(key, partial(ltgs.solve, problem, setting.method, **setting.given), here=here)

    def begin_sixes(self, settings: Iterable[Setting]) -> list[list[Callable[[], ltgs.Result]]]:
        return [[self.begin(case, period, setting) for case, period in SIX] for setting in settings]

    def sixes(self, settings: Iterable[Setting]) -> list[list[ltgs.Result]]:
        """The six runs of each setting, solved side by side."""
        return [[wait() for wait in six] for six in self.begin_sixes(settings)]

    def race(
        self, case: str, window: str, labels: Sequence[str], rounds: int = ROUNDS
    ) -> Callable[[], Comparison]:
        """Interleaved repeats of the settings that `labels` spell."""
        work = partial(warm_compare, self.problem(case, window), labels, repeat=rounds)
        return self.jobs.begin(("race", case, window, *labels, rounds), work)


def distinct(settings: Iterable[Setting]) -> list[Setting]:
    """One for each set of options, among settings of one solver."""
    return list({repr(setting.options): setting for setting in settings}.values())


def warm_compare(problem: ltgs.Problem, labels: Sequence[str], **keywords: Any) -> Any:
    for label in labels:
        _warm_up(label.partition(":")[0])
    return ltgs.compare(problem, labels, **keywords)


@cache
def _warm_up(method: str) -> None:
    """A first call pays for loading libraries, which would swamp the time of a Furnas run."""
    ltgs.solve(ltgs.load("furnas", months=3), method)


def cpu_ratio(race: Comparison, one: str, other: str, ending: str = "optimal") -> Spread:
    """Over the rounds, the CPU time of `one` as a multiple of `other`'s; NaN unless both end as `ending`."""
    if {race.results[one].status, race.results[other].status} != {ending}:
        return Spread(np.nan, np.nan, np.nan)
    seconds = np.array([[result.cpu_seconds for result in race.repeats[label]] for label in (one, other)])
    return Spread.of(np.divide(*seconds.clip(1e-9)).tolist())


def cost(result: ltgs.Result) -> float:
    """The objective if the method ended `optimal`, else NaN: an unfinished run is never compared."""
    return float(result.objective or 0) if result.status == "optimal" else np.nan


def iterations(result: ltgs.Result) -> float:
    """Likewise."""
    return result.iterations if result.status == "optimal" else np.nan


def costs_apart(base: ltgs.Result, other: ltgs.Result) -> float:
    return abs(cost(other) / cost(base) - 1)


def solved(result: ltgs.Result, best: ltgs.Result) -> bool:
    return cost(result) <= cost(best) * (1 + SOLVED_WITHIN)


def excess(result: ltgs.Result, best: ltgs.Result) -> float:
    """How far the objective lies above `best`'s, relatively; NaN without a feasible schedule."""
    return result.objective / cost(best) - 1 if result.feasible and result.objective else np.nan
