"""`Tables`, the form in which the figures receive the result of one solve."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.plots.style import heading

Mask = NDArray[np.bool_]


class Tables(NamedTuple):
    """One solve's tables, with the columns of the result files (see docs/commands.md).

    If the solve found no schedule, only `history` has rows.
    """

    problem: Problem
    method: str
    status: str
    schedule: pd.DataFrame
    totals: pd.DataFrame
    history: pd.DataFrame
    areas: pd.DataFrame
    dispatch: pd.DataFrame
    exchanges: pd.DataFrame

    def array(self, column: str, table: str = "schedule") -> Array:
        """Return a column as an array (months, n), where n counts the table's plants, areas or links."""
        return getattr(self, table)[column].to_numpy().reshape(self.problem.months, -1)

    def title(self) -> str:
        return heading(self.problem, f": {self.method}, {self.status}")

    def release_m3s(self) -> Array:
        return self.array("discharge_m3s") + self.array("spill_m3s")
