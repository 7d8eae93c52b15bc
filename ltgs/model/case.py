"""`Case`: a system with its whole inflow record, as read from files or DataFrames.

A `Problem` is a window of consecutive months taken from a case.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.model.grid import Grid
from ltgs.model.limits import Limits
from ltgs.model.plants import Plants
from ltgs.model.production import Array, Cost

HM3_PER_M3S_HOUR = 3600 / 1e6
HOURS_PER_MEAN_MONTH = 730


@dataclass(frozen=True, eq=False)
class Series:
    """A monthly time series, such as the inflow record: a row of values for each consecutive month."""

    source: str  # the file or the argument that the values came from, for messages
    start: str  # YYYY-MM
    values: Array
    wraps: bool = False  # whether the series repeats from its first year after its last row

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return np.datetime64(self.start, "M") + np.arange(len(self.values))

    def covers(self, start: str, months: int) -> bool:
        """Return whether the series has a row for each of `months` consecutive months from `start`."""
        first, length = self._row_of(start), len(self.values)
        return 0 <= first < length and (first + months <= length or (self.wraps and length >= 12))

    def rows(self, start: str, months: int) -> NDArray[np.int64]:
        """Return the positions in `values` of `months` consecutive months. `covers` must be true for them.

        In a series that wraps, the last row is followed by the earliest row that continues the calendar:
        if the last row is a July, that is the first August.
        """
        rows, length = self._row_of(start) + np.arange(months), len(self.values)
        past_end, restart_row = rows >= length, length % 12
        rows[past_end] = restart_row + (rows[past_end] - length) % (length - restart_row)
        return rows

    def _row_of(self, month: str) -> int:
        return int((np.datetime64(month, "M") - np.datetime64(self.start, "M")).astype(int))

    def cut(self, start: str, months: int, post_study_months: int = 0) -> Array:
        """Return a copy of the rows of a study's months and of the post-study months that follow them."""
        if not self.covers(start, months + post_study_months):
            window = f"the window of {months} months from {start}"
            if post_study_months:
                window += f", with the {post_study_months} post_study_months after it,"
            hint = "; wrap_inflows needs 12 months or more" if self.wraps and len(self.values) < 12 else ""
            raise InputError(
                f"{self.source}: {window} is outside the record, which runs from {self.start} to "
                f"{self.dates[-1]}{hint}"
            )
        return self.values[self.rows(start, months + post_study_months)]


@dataclass(frozen=True, eq=False)
class Case:
    """The fields mean the same as in `Problem`, but those that vary by month are not yet cut to a window."""

    name: str
    plants: Plants
    inflow_m3s: Series  # incremental: the water that enters between a plant and those directly upstream
    # A series, with a column per area if there are several; or twelve numbers for every year, from January.
    demand_mw: Series | Array
    initial_storage_hm3: Array
    final_storage_hm3: Array
    cost: Cost
    calendar_months: bool = False  # whether months have their true lengths, and not 730 hours each
    # The fields below are those that format 2 of the case files adds (docs/format-2.md).
    inflow_start: str | None = None
    limits: Limits | None = None
    grid: Grid | None = None
    cap_generation: bool = False
    discount_rate: float = 0.0
    release_shortfall_per_hm3: float | None = None
    post_study_months: int = 0
    # The settings with which the record was read. They also apply to other tables of the case's flows.
    inflow_kind: str = "natural"  # or "incremental"
    decimal: str | None = None  # the decimal mark, if the case declares one

    def monthly_fields(self, start: str, months: int, inflow_start: str | None) -> dict[str, Any]:
        """Return the problem's fields that have a row per month, for a study and its post-study months."""
        inflow = self.inflow_m3s.cut(inflow_start or start, months, self.post_study_months)
        edges = np.datetime64(start, "M") + np.arange(len(inflow) + 1)
        dates = edges[:-1]
        if isinstance(self.demand_mw, Series):
            demand = self.demand_mw.cut(start, months, self.post_study_months)
        else:
            demand = self.demand_mw[dates.astype(int) % 12]  # NumPy counts months from January 1970
        if self.calendar_months:
            hours = np.diff(edges.astype("datetime64[h]")).astype(float)
        else:
            hours = np.full(len(dates), float(HOURS_PER_MEAN_MONTH))
        return {
            "inflow_m3s": inflow,
            "demand_mw": demand,
            "hm3_per_m3s": hours * HM3_PER_M3S_HOUR,
            "limits": self.limits and Limits(*(limit.during(dates) for limit in self.limits)),
            "grid": self.grid and self.grid.with_monthly(lambda timetable: timetable.during(dates)),
        }
