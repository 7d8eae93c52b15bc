"""The inflow forecasts on which a simulation makes its plans.

`perfect` knows the real inflows. `mean` expects the historical record's mean for each month of the year.
`par1` adds a decaying share of last month's deviation from the mean (see `inflow_model`). The months being
simulated are left out when `mean` and `par1` are fitted, so that these forecasts cannot see the future.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.operation.inflow_model import Autoregression, calendar, monthly_means

Forecast = Callable[[int], Array]
"""Given a month's index, return the incremental inflows from that month on, as (months left, plants)."""


def _perfect(problem: Problem) -> Forecast:
    return lambda month: problem.inflow_m3s[month:]


def _mean(problem: Problem) -> Forecast:
    means = monthly_means(record_for_fitting(problem, problem.study_months))[
        calendar(problem.start, problem.months)
    ]
    inflow = problem.plants.incremental(means)
    return lambda month: inflow[month:]


def _par1(problem: Problem) -> Forecast:
    record = record_for_fitting(problem, problem.study_months)
    model = Autoregression(record)
    # Entry t is the natural flow in the month before month t. Entry 0 is None if the record lacks that month.
    before_start = record.values[record.dates == _inflow_dates(problem, 1)[0] - 1]
    previous_flow = [before_start[0] if len(before_start) else None, *problem.natural_inflow_m3s]
    return lambda month: problem.plants.incremental(
        model.forecast(str(problem.dates[month]), problem.months - month, previous_flow[month])
    )


def _inflow_dates(problem: Problem, months: int) -> NDArray[np.datetime64]:
    """Return the dates, in the record, of the inflows of the problem's first `months` months."""
    record, first = problem.case.inflow_m3s, problem.inflow_start or problem.start
    if record.covers(first, months):  # the dates may wrap around the record's end
        return record.dates[record.rows(first, months)]
    return np.datetime64(first, "M") + np.arange(months)


def record_for_fitting(problem: Problem, months: int) -> Series:
    """Return the natural flows of the record, with NaN in the problem's first `months` months."""
    record = problem.case.inflow_m3s
    flows = problem.plants.natural(record.values)
    flows[np.isin(record.dates, _inflow_dates(problem, months))] = np.nan
    return replace(record, values=flows)


FORECASTS = {"perfect": _perfect, "mean": _mean, "par1": _par1}
