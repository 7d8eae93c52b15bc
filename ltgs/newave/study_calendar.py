"""The months of a study that is imported from NEWAVE's input files.

The study runs from the first month that dger.dat gives to December of its last year. The user may add
post-study years (período pós-estudo), each of which repeats the data of the study's last year. The horizon is
the study together with those years.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs.model.case import Series
from ltgs.model.production import Array

Dates = NDArray[np.datetime64]  # consecutive months


class StudyHorizon(NamedTuple):
    study_dates: Dates
    post_study_years: int

    @property
    def dates(self) -> Dates:
        """The study's months, followed by the post-study months."""
        return self.study_dates[0] + np.arange(len(self.study_dates) + 12 * self.post_study_years)

    def extend(self, values: Array) -> Array:
        """Extend `values`, which has a row per study month, to the horizon by repeating its last 12 rows."""
        post_study = [values[-12:]] * self.post_study_years
        return np.concatenate([values, *post_study])

    def series_starts(self, history: Series) -> list[str]:
        """Return the first month of each historical series that covers the horizon, as `ltgs sweep` does.

        A historical series is a run of consecutive months of the flow record, `history`. It begins in the
        same month of the year as the study does.
        """
        candidates = history.dates[month_of_year(history.dates) == month_of_year(self.study_dates)[0]]
        return [start for start in candidates.astype(str).tolist() if history.covers(start, len(self.dates))]


def month_of(year: int, month: int) -> np.datetime64:
    return np.datetime64(f"{year:04}-{month:02}")


def month_of_year(dates: Dates) -> NDArray[np.int64]:
    """Return 0 for each January, up to 11 for each December."""
    return dates.astype(int) % 12


def years_elapsed(dates: Dates) -> NDArray[np.int64]:
    """Return 0 for the months of the first calendar year, 1 for those of the second, and so on."""
    return dates.astype(int) // 12 - dates[0].astype(int) // 12
