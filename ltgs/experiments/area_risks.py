"""Statistics of each area's marginal cost and deficit over the solved scenarios of a sweep.

A sweep solves one system under many inflow scenarios. The risk of deficit in a period is the share of the
scenarios that have a deficit in any month of that period.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltgs.model.evaluate import is_noticeable
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.result.table_columns import by_month

_PERCENTILES = (5, 50, 95)


class AreaRisks:
    """The statistics, from two arrays of the shape (scenarios, months, areas).

    A scenario whose entries are NaN, such as one that was not solved, is left out.
    """

    def __init__(self, problem: Problem, marginal_cost_per_mwh: Array, deficit_mw: Array) -> None:
        is_known = ~np.isnan(deficit_mw).any(axis=(1, 2))
        self._problem, self._names = problem, problem.grid.areas if problem.grid else ()
        self.price, self._deficit = marginal_cost_per_mwh[is_known], deficit_mw[is_known]
        self.in_deficit = is_noticeable(problem, self._deficit)

    def table(self) -> pd.DataFrame:
        """Return the table of areas.csv, with a row per month and area. It is empty without scenarios."""
        price, any_solved = self.price, len(self.price) > 0
        values = {"marginal_cost_per_mwh": price.mean(axis=0) if any_solved else None}
        for level in _PERCENTILES:
            values[f"marginal_cost_p{level:02}"] = np.percentile(price, level, axis=0) if any_solved else None
        values["deficit_risk"] = self.in_deficit.mean(axis=0) if any_solved else None
        values["deficit_mw"] = self._deficit.mean(axis=0) if any_solved else None
        return pd.DataFrame(by_month(self._problem, {"area": self._names}, values))

    def summary(self) -> dict[str, Any]:
        """Return the statistics for summary.json, over the whole study and for each calendar year."""
        if not len(self.price):
            return {"deficit_risk": None, "areas": None}
        years = self._problem.dates.astype("datetime64[Y]")
        areas = {
            name: self._statistics(area, np.full(len(years), True))
            | {"years": {str(year): self._statistics(area, years == year) for year in np.unique(years)}}
            for area, name in enumerate(self._names)
        }
        return {"deficit_risk": float(self.in_deficit.any(axis=(1, 2)).mean()), "areas": areas}

    def _statistics(self, area: int, months: NDArray[np.bool_]) -> dict[str, Any]:
        return {
            "marginal_cost_per_mwh": float(self.price[:, months, area].mean()),
            "deficit_risk": float(self.in_deficit[:, months, area].any(axis=1).mean()),
            "deficit_mw": float(self._deficit[:, months, area].mean()),
        }
