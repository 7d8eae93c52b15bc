"""A quantity that a case states for always, for a month of every year, or for one date."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltgs.model.production import Array


@dataclass(frozen=True, eq=False)
class Timetable:
    """A value for each of some items (plants, thermal plants or links) in any month."""

    yearly: Array  # (12, items), from January
    dates: NDArray[np.datetime64]  # these three list the exceptions, each date and item at most once
    items: NDArray[np.int64]
    values: Array

    @classmethod
    def unset(cls, items: int) -> "Timetable":
        """NaN for every item in every month."""
        none = np.zeros(0, dtype=np.int64)
        return cls(np.full((12, items), np.nan), none.astype("datetime64[M]"), none, np.zeros(0))

    def during(self, months: NDArray[np.datetime64]) -> Array:
        """The values in the shape (months, items). The months must ascend."""
        table = self.yearly[months.astype(int) % 12]
        rows = np.minimum(months.searchsorted(self.dates), len(months) - 1)
        within = months[rows] == self.dates
        table[rows[within], self.items[within]] = self.values[within]
        return table
