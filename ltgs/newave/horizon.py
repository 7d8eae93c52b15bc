"""The months of an imported study, and the post-study years that repeat its last year."""

from typing import NamedTuple

import numpy as np

from ltgs.model.case import Series
from ltgs.model.production import Array
from ltgs.newave.general import Dates


class Horizon(NamedTuple):
    study: Dates
    post_study_years: int

    @property
    def dates(self) -> Dates:
        """The study's months, and then the post-study months."""
        return self.study[0] + np.arange(len(self.study) + 12 * self.post_study_years)

    def extend(self, values: Array) -> Array:
        """From a row for each month of the study to a row for each of `dates`."""
        return np.concatenate([values, *[values[-12:]] * self.post_study_years])

    def series(self, source: str, start: str, flows_m3s: Array) -> Series:
        """A record of flows as the case will read it: with post-study years, it wraps around to its start."""
        return Series(source, start, flows_m3s, wraps=self.post_study_years > 0)

    def starts(self, record: Series) -> list[str]:
        """The first month of each historical series that covers the horizon, as in `ltgs sweep`."""
        in_season = record.dates[(record.dates - self.study[0]).astype(int) % 12 == 0]
        return [start for start in in_season.astype(str).tolist() if record.covers(start, len(self.dates))]
