"""The inflow forecasts on which a simulation makes its plans, and the record to which they are fitted.

`mean` expects the record's mean for each month of the year. `par1` adds a decaying share of the last known
month's deviation from the mean (see `inflow_model`).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.operation.inflow_model import Autoregression, calendar, monthly_means

Forecast = Callable[[str, int, Array | None], Array]
"""Given a month, a number of months and the flows of the month before, return the natural flows expected."""


def _mean(record: Series) -> Forecast:
    means = monthly_means(record)
    return lambda start, months, last_m3s: means[calendar(start, months)]


def _par1(record: Series) -> Forecast:
    return Autoregression(record).forecast


FORECASTS = {"mean": _mean, "par1": _par1}  # each is fitted to a record of natural flows


def inflow_dates(problem: Problem, months: int) -> NDArray[np.datetime64]:
    """Return the dates, in the record, of the inflows of the problem's first `months` months."""
    record, first = problem.case.inflow_m3s, problem.inflow_start or problem.start
    if record.covers(first, months):  # the dates may wrap around the record's end
        return record.dates[record.rows(first, months)]
    return np.datetime64(first, "M") + np.arange(months)


def record_for_fitting(problem: Problem, months: int) -> Series:
    """Return the natural flows of the record, with NaN in the problem's first `months` months."""
    record = problem.case.inflow_m3s
    flows = problem.plants.natural(record.values)
    flows[np.isin(record.dates, inflow_dates(problem, months))] = np.nan
    return replace(record, values=flows)
