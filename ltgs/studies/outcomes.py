"""What a sweep found: a row per scenario, and the distribution of cost."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ltgs.io.case import PERIODS
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.reports import check_folder, write_report
from ltgs.studies.risks import Risks
from ltgs.studies.scenarios import Historical, window_field
from ltgs.studies.workers import Row, solve_one
from ltgs.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ("start", "status", "objective", "iterations", "seconds", "message")
_PATHS = ("stored_energy_gwh", "thermal_mw", "deficit_mw")
_WITH_THERMAL = ("areas.csv", "marginal_cost.png")


class Sweep:
    """What `ltgs.sweep` returns.

    `table` has a row per scenario. `stored_energy_gwh`, `thermal_mw` and `deficit_mw` have the shape
    (scenarios, months), summed over the areas, with NaN for a scenario that did not end `optimal`.
    `marginal_cost_per_mwh` and `area_deficit_mw` have the shape (scenarios, months, areas), and the table
    `areas` has their distribution. Without thermal plants there are no areas.
    """

    def __init__(self, problem: Problem, names: Sequence[str], rows: Iterable[Row]) -> None:
        self.problem, self._snapshot = problem, problem.snapshot()
        paths, cells = np.full((len(_PATHS), len(names), problem.months), np.nan), []
        columns = list(dict.fromkeys([*_COLUMNS, window_field(problem)]))
        areas = problem.grid.areas if problem.grid else ()
        by_area = np.full((2, len(names), problem.months, len(areas)), np.nan)
        for index, row in enumerate(rows):
            cells.append([names[index], *map(row.get, columns)])
            if row["status"] == "optimal":
                paths[:, index] = [row.get(name, [0] * problem.months) for name in _PATHS]
                if areas and row["areas"].keys() == set(areas):  # a user's scenario may have others
                    by_area[:, index] = np.stack([row["areas"][area] for area in areas], axis=-1)
        self.marginal_cost_per_mwh, self.area_deficit_mw = by_area
        self._risks = Risks(problem, *by_area)
        self.areas = self._risks.table()
        self.stored_energy_gwh, self.thermal_mw, self.deficit_mw = paths
        self.table = pd.DataFrame(cells, columns=["scenario", *columns]).astype(
            {"objective": float, "iterations": "Int64", "seconds": float}
        )

    def __repr__(self) -> str:
        return (
            f"<Sweep of {self.problem.name!r}: {len(self._costs())} of {len(self.table)} scenarios optimal>"
        )

    def _costs(self) -> Array:
        return self.table.objective[self.table.status == "optimal"].to_numpy()

    def summary(self) -> dict[str, Any]:
        """The figures of `summary.json`. `cost` describes the optimal scenarios, and is None without any."""
        costs = self._costs()
        return {
            "case": self.problem.name,
            "months": self.problem.months,
            "scenarios": len(self.table),
            "optimal": len(costs),
            "cost": _distribution(costs) if len(costs) else None,
            "version": __version__,
        } | (self._risks.summary() if self.problem.grid else {})

    def figure(self) -> "Figure":
        """The distribution of cost, and fan charts of stored energy, thermal generation and any deficit."""
        from ltgs.plots.scenarios import sweep_figure  # imports Matplotlib

        paths = {name: getattr(self, name) for name in _PATHS}
        swept = self.problem.as_it_was(self._snapshot)
        return sweep_figure(swept, self._costs(), paths, _paper_periods(swept))

    def figures(self) -> dict[str, "Figure"]:
        """`figure` and, with thermal plants, each area's marginal cost and risk of deficit."""
        from ltgs.plots.scenarios import risks_figure

        figures, swept, risks = {"sweep": self.figure()}, self.problem.as_it_was(self._snapshot), self._risks
        if swept.grid and len(risks.price):
            figures["marginal_cost"] = risks_figure(swept, swept.grid.areas, risks.price, risks.short)
        return figures

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what `ltgs sweep --out` writes, but for its journal, whole or not at all."""
        tables = {"sweep": self.table} | ({"areas": self.areas} if self.problem.grid else {})
        write_report(folder, self.summary(), tables, self.figures(), _WITH_THERMAL, "sweep")


def check_sweep_folder(folder: Path, problem: Problem) -> None:
    """Refuse now a folder that `Sweep.save` would."""
    check_folder(folder, "sweep", ["sweep.csv", "sweep.png", *(_WITH_THERMAL if problem.grid else ())])


def _distribution(costs: Array) -> dict[str, float]:
    return {
        "mean": float(costs.mean()),
        "min": float(costs.min()),
        **{f"p{level:02}": float(np.percentile(costs, level)) for level in (5, 25, 50, 75, 95)},
        "max": float(costs.max()),
        **{f"cvar{level}": _cvar(costs, level / 100) for level in (90, 95)},
    }


def _cvar(costs: Array, level: float) -> float:
    """The mean of the dearest share 1 - `level`, with the scenario on its edge counted in part."""
    weights = np.clip((1 - level) * len(costs) - np.arange(len(costs)), 0, 1)
    return float(np.average(np.sort(costs)[::-1], weights=weights))


def _paper_periods(problem: Problem) -> dict[str, Row]:
    """The outcomes from the paper's two starting months, where the record has such windows."""
    windows = Historical(problem)
    rows = {
        f"{start} (the paper's {period} period)": solve_one(windows, windows.names.index(start))
        for period, start in PERIODS.items()
        if start in windows.names
    }
    return {label: row for label, row in rows.items() if row["status"] == "optimal"}
