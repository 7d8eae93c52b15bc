"""Each area's marginal cost and risk of deficit, over the solved scenarios of a sweep."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltgs.model.evaluate import noticeable
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.result.table_columns import by_month

_LEVELS = (5, 50, 95)


class Risks:
    """From two arrays in the shape (scenarios, months, areas), which are NaN for a scenario without them.

    A risk is the share of the scenarios that have a deficit at some time in the months concerned.
    """

    def __init__(self, problem: Problem, marginal_cost_per_mwh: Array, deficit_mw: Array) -> None:
        known = ~np.isnan(deficit_mw).any(axis=(1, 2))
        self._problem, self._names = problem, problem.grid.areas if problem.grid else ()
        self.price, self._deficit = marginal_cost_per_mwh[known], deficit_mw[known]
        self.short = noticeable(problem, self._deficit)

    def table(self) -> pd.DataFrame:
        """A row per month and area."""
        price, solved = self.price, len(self.price) > 0
        values = {
            "marginal_cost_per_mwh": price.mean(axis=0) if solved else None,
            **{
                f"marginal_cost_p{n:02}": np.percentile(price, n, axis=0) if solved else None for n in _LEVELS
            },
            "deficit_risk": self.short.mean(axis=0) if solved else None,
            "deficit_mw": self._deficit.mean(axis=0) if solved else None,
        }
        return pd.DataFrame(by_month(self._problem, {"area": self._names}, values))

    def summary(self) -> dict[str, Any]:
        """For `summary.json`: over the whole study, and in each calendar year."""
        if not len(self.price):
            return {"deficit_risk": None, "areas": None}
        years = self._problem.dates.astype("datetime64[Y]")
        areas = {
            name: self._figures(area, np.full(len(years), True))
            | {"years": {str(year): self._figures(area, years == year) for year in np.unique(years)}}
            for area, name in enumerate(self._names)
        }
        return {"deficit_risk": float(self.short.any(axis=(1, 2)).mean()), "areas": areas}

    def _figures(self, area: int, months: NDArray[np.bool_]) -> dict[str, Any]:
        return {
            "marginal_cost_per_mwh": float(self.price[:, months, area].mean()),
            "deficit_risk": float(self.short[:, months, area].any(axis=1).mean()),
            "deficit_mw": float(self._deficit[:, months, area].mean()),
        }
