"""A method's answer, checked and priced, with its tables built on first use."""

from functools import cached_property
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from ltgs.model.evaluate import Evaluation
from ltgs.model.problem import Problem
from ltgs.model.production import Array, monthly_cost
from ltgs.reports import TABLES, write_report
from ltgs.solvers.method import Solution
from ltgs.version import __version__

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ltgs.plots.tables import Tables

_QUANTITIES = ("storage_hm3", "discharge_m3s", "spill_m3s", "generation_mw", "water_value_per_hm3")
_TOTALS = ("demand_mw", "hydro_mw", "thermal_mw", "cost", "storage_hm3", "surplus_mw")
_HISTORY = ("iteration", "seconds", "objective", "gap", "primal_infeasibility", "dual_infeasibility")


class Result:
    """What `ltgs.solve` returns. Without a schedule, `objective` is None and the tables have no rows."""

    def __init__(
        self,
        problem: Problem,
        method: str,
        options: dict[str, Any],
        solution: Solution,
        evaluation: Evaluation | None,
    ) -> None:
        self._given, self._snapshot = problem, problem.snapshot()
        self.method = method
        self.options = options
        self.status = solution.status
        self.message = solution.message
        self.iterations = int(solution.iterations)
        self.seconds = float(solution.seconds or 0.0)
        self.cpu_seconds = float(solution.cpu_seconds or 0.0)
        self.details = dict(solution.details)
        self.objective = evaluation.objective if evaluation else None
        self.feasible = bool(evaluation and evaluation.feasible)
        self._solution = solution
        self._evaluation = evaluation

    def __repr__(self) -> str:
        return (
            f"<Result {self.method}: {self.status}, objective {self.objective}, {self.iterations} iterations>"
        )

    @property
    def problem(self) -> Problem:
        """What was solved: the caller's own problem or, once that is edited, a read-only copy as it was."""
        return self._given.as_it_was(self._snapshot)

    def array(self, column: str) -> Array:
        """A numeric column of `schedule`, in the shape (months, plants). What is not known is NaN."""
        if column not in _QUANTITIES:
            raise KeyError(f"{column!r} is not one of {', '.join(_QUANTITIES)}")
        source = self._evaluation if column == "generation_mw" else self._solution
        values = np.empty(self._given.inflow_m3s.shape)
        values[:] = np.nan if (known := getattr(source, column, None)) is None else known
        return values

    @cached_property
    def schedule(self) -> "pd.DataFrame":
        """A row per month and plant. Storage is at the month's end."""
        plants, months = self._given.plants, self._given.months
        columns: dict[str, Any] = {
            "month": np.repeat(self._given.dates.astype(str), len(plants)),
            "plant": plants.ids * months,
            "name": plants.names * months,
        }
        table = _frame(columns | {name: self.array(name).ravel() for name in _QUANTITIES})
        return table if self._evaluation else table.iloc[:0]

    @cached_property
    def totals(self) -> "pd.DataFrame":
        """A row per month, summed over the plants."""
        if not self._evaluation:
            return _frame({name: [] for name in ("month", *_TOTALS)})
        demand, thermal = self.problem.demand_mw, self._evaluation.thermal_mw
        hydro = self._evaluation.generation_mw.sum(axis=1)
        values = (
            demand,
            hydro,
            thermal,
            monthly_cost(self._given.cost, thermal),
            self.array("storage_hm3").sum(axis=1),
            np.maximum(hydro - demand, 0),
        )
        return _frame({"month": self._given.dates.astype(str), **dict(zip(_TOTALS, values, strict=True))})

    @cached_property
    def history(self) -> "pd.DataFrame":
        """A row per iterate. A measure that the method does not report is NaN."""
        table = _frame([{"iteration": k, **row} for k, row in enumerate(self._solution.history)])
        return table.reindex(columns=list(dict.fromkeys([*_HISTORY, *table.columns])))

    def summary(self) -> dict[str, Any]:
        """The figures of `ltgs solve --json` and `summary.json`."""
        return {
            "case": self._given.name,
            "method": self.method,
            "start": self._given.start,
            "months": self._given.months,
            "status": self.status,
            "objective": self.objective,
            "iterations": self.iterations,
            "seconds": self.seconds,
            "cpu_seconds": self.cpu_seconds,
            "feasible": self.feasible,
            "violation": self._evaluation.violation if self._evaluation else None,
            "message": self.message,
            "options": {k: v for k, v in self.options.items() if isinstance(v, str | int | float)},
            "details": self.details,
            "version": __version__,
        }

    def tables(self) -> "Tables":
        """All that the plots are told."""
        from ltgs.plots.tables import Tables  # imports pandas

        return Tables(self.problem, self.method, self.status, self.schedule, self.totals, self.history)

    def figures(self) -> dict[str, "Figure"]:
        """What `ltgs.plot` returns."""
        from ltgs.plots.schedule import schedule_figures  # imports Matplotlib

        return schedule_figures(self.tables())

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `ltgs solve --out` writes, whole or not at all."""
        write_report(folder, self.summary(), {name: getattr(self, name) for name in TABLES}, self.figures())


def _frame(data: Any) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(data)
