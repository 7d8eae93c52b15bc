"""What `ltgs.compare` returns."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from ltgs.experiments.repeated_timing import Spread, Timed
from ltgs.experiments.scenarios import window_field
from ltgs.io.result_folders import table_names, write_report
from ltgs.model.post_study import duration, study_of
from ltgs.model.problem import Problem
from ltgs.result import Result
from ltgs.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SOLVED_WITHIN = 1e-3  # of the best cost; the paper's own tolerance on the gap
_COLUMNS = [
    *("label", "status", "objective", "above_best", "iterations", "seconds", "feasible", "message"),
    *("seconds_least", "seconds_most", "cpu_seconds", "cpu_seconds_least", "cpu_seconds_most", "differs"),
]


class Comparison:
    """The settings on one problem. By label, `repeats` holds every round's result and `results` one of them.

    That one is the first, unless another round failed: a failure is never hidden.
    """

    def __init__(
        self, problem: Problem, rounds: Mapping[str, Sequence[Timed[Result]]], differs: Mapping[str, str]
    ) -> None:
        self.problem = problem
        self.repeats = {label: [run.value for run in runs] for label, runs in rounds.items()}
        self.results = {
            label: next((result for result in results if result.status != "optimal"), results[0])
            for label, results in self.repeats.items()
        }
        self.call_seconds = {label: [run.seconds for run in runs] for label, runs in rounds.items()}
        self.differs = differs

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.results)} on {self.problem.name!r}>"

    def _excess(self, objective: Any) -> Any:
        """Relative to the least cost of a feasible schedule, or to 1 if that is less; NaN without one.

        Costs are those of the whole horizon, since that is what the methods minimize.
        """
        costs = [result.horizon_objective or 0.0 for result in self.results.values() if result.feasible]
        best = min(costs, default=np.nan)
        return (objective - best) / max(best, 1)

    def _times(self, label: str) -> dict[str, float]:
        return {
            clock + suffix: value
            for clock in ("seconds", "cpu_seconds")
            for spread in [Spread.of(getattr(result, clock) for result in self.repeats[label])]
            for suffix, value in zip(("", "_least", "_most"), spread, strict=True)
        }

    def summary(self) -> list[dict[str, Any]]:
        """The figures of `ltgs compare --json`."""
        return [
            result.summary()
            | {"label": label}
            | {"above_best": self._excess(result.horizon_objective) if result.feasible else None}
            | {"differs": self.differs[label], "repeat": len(self.repeats[label]), **self._times(label)}
            for label, result in self.results.items()
        ]

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row per setting."""
        return _table(self, _COLUMNS)

    def figures(self) -> dict[str, "Figure"]:
        """What `ltgs.plot` returns."""
        from ltgs.plots.comparison_charts import comparison_figures  # imports Matplotlib

        runs = {}
        for label, result in self.results.items():
            history = result.history.assign(distance=abs(self._excess(result.history.objective)))
            runs[label] = result.tables()._replace(history=history)
        return comparison_figures(study_of(self.problem), runs, self.differs)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `ltgs compare --out` writes, whole or not at all."""
        tables = {name: _stacked(self.results, name) for name in table_names(self.problem)}
        write_report(folder, _listing(self), tables | {"comparison": self.table}, self.figures())


class Windows:
    """The settings on several windows. `comparisons` maps the first month of each one's inflows to it."""

    def __init__(self, problem: Problem, comparisons: Sequence[Comparison]) -> None:
        self.problem, self._window = problem, window_field(problem)
        self.comparisons = {getattr(each.problem, self._window): each for each in comparisons}

    def __repr__(self) -> str:
        return f"<Comparisons on {len(self.comparisons)} windows of {self.problem.name!r}>"

    def summary(self) -> list[dict[str, Any]]:
        """The figures of `ltgs compare --windows N --json`."""
        return [
            row | {"solved": row["status"] == "optimal" and row["above_best"] <= SOLVED_WITHIN}
            for comparison in self.comparisons.values()
            for row in comparison.summary()
        ]

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row per window and setting."""
        return _table(self, list(dict.fromkeys(["start", *_COLUMNS, "solved", self._window])))

    def figures(self) -> dict[str, "Figure"]:
        """What `ltgs.plot` returns."""
        from ltgs.plots.performance_profiles import profile_figure  # imports Matplotlib

        problem, count = self.problem, len(self.comparisons)
        title = f"{problem.name}: {count} historical window{'s' * (count > 1)} of {duration(problem)}"
        return {"profiles": profile_figure(title, self.table.assign(start=self.table[self._window]))}

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `ltgs compare --windows N --out` writes, whole or not at all."""
        write_report(folder, _listing(self), {"comparison": self.table}, self.figures())


def _listing(subject: Comparison | Windows) -> dict[str, Any]:
    return {"case": subject.problem.name, "version": __version__, "results": subject.summary()}


def _stacked(results: Mapping[str, Result], name: str) -> "pd.DataFrame":
    import pandas as pd

    tables = {label: getattr(result, name) for label, result in results.items()}
    filled = {label: table for label, table in tables.items() if len(table)}
    return pd.concat(filled or tables, names=["label"]).reset_index("label").reset_index(drop=True)


def _table(subject: Comparison | Windows, columns: list[str]) -> "pd.DataFrame":
    import pandas as pd

    horizon = ["horizon_objective"] if subject.problem.post_study_months else []
    table = pd.DataFrame(subject.summary())[[*columns, *horizon]]
    return table.astype(dict.fromkeys(["objective", "above_best", *horizon], float))
