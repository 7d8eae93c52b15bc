"""What the plots know of a solve."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.plots.style import heading

Mask = NDArray[np.bool_]


class Tables(NamedTuple):
    """The tables have the columns of the result files. Without a schedule, only `history` has rows."""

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
        """A column of a table, with a row per month."""
        return getattr(self, table)[column].to_numpy().reshape(self.problem.months, -1)

    def title(self) -> str:
        return heading(self.problem, f": {self.method}, {self.status}")

    def release_m3s(self) -> Array:
        return self.array("discharge_m3s") + self.array("spill_m3s")
