"""What the plots know of a solve."""

from typing import NamedTuple

import pandas as pd

from ltgs.model.problem import Problem
from ltgs.model.production import Array


class Tables(NamedTuple):
    """The tables have the columns of the result files. Without a schedule, the first two have no rows."""

    problem: Problem
    method: str
    status: str
    schedule: pd.DataFrame
    totals: pd.DataFrame
    history: pd.DataFrame

    def array(self, column: str) -> Array:
        """A column of `schedule`, in the shape (months, plants)."""
        return self.schedule[column].to_numpy().reshape(self.problem.inflow_m3s.shape)
