"""A quantity that a case gives for all months, for one month of every year, or for single dates.

The tables of limits, thermal plants and links are stored in this form, because a case covers no fixed window.
A problem takes from it an array with a row for each of its months.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltgs.model.production import Array


@dataclass(frozen=True, eq=False)
class Timetable:
    """A value for each of some items (plants, thermal plants or links) in any month."""

    yearly: Array  # (12, items): the value in each month of every year, from January
    # The exceptions: on dates[n], item items[n] has values[n]. No pair of a date and an item is repeated.
    dates: NDArray[np.datetime64]
    items: NDArray[np.int64]
    values: Array

    @classmethod
    def unset(cls, items: int) -> "Timetable":
        """Return a timetable with NaN for every item in every month."""
        none = np.zeros(0, dtype=np.int64)
        return cls(np.full((12, items), np.nan), none.astype("datetime64[M]"), none, np.zeros(0))

    def during(self, months: NDArray[np.datetime64]) -> Array:
        """Return the values in the shape (months, items). The months must be in ascending order."""
        table = self.yearly[months.astype(int) % 12]  # NumPy counts months from January 1970
        # Overwrite the table with the exceptions whose dates are among `months`.
        rows = np.minimum(months.searchsorted(self.dates), len(months) - 1)
        applies = months[rows] == self.dates
        table[rows[applies], self.items[applies]] = self.values[applies]
        return table
