"""What the operator expects of the remaining months, before each month's decision."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.operation.inflow_model import Autoregression, calendar, monthly_means

Forecast = Callable[[int], Array]
"""From a month's position in the window to the incremental inflows from that month to the last."""


def _perfect(problem: Problem) -> Forecast:
    return lambda month: problem.inflow_m3s[month:]


def _mean(problem: Problem) -> Forecast:
    means = monthly_means(_other_months(problem))[calendar(problem.start, problem.months)]
    inflow = problem.plants.incremental(means)
    return lambda month: inflow[month:]


def _par1(problem: Problem) -> Forecast:
    record = _other_months(problem)
    model = Autoregression(record)
    seen = [
        next(iter(record.values[record.dates == _inflow_dates(problem)[0] - 1]), None),
        *problem.natural_inflow_m3s,
    ]
    return lambda month: problem.plants.incremental(
        model.forecast(str(problem.dates[month]), problem.months - month, seen[month])
    )


def _inflow_dates(problem: Problem) -> NDArray[np.datetime64]:
    """The months of the record that are being simulated."""
    record, first = problem.case.inflow_m3s, problem.inflow_start or problem.start
    if record.covers(first, problem.study_months):  # then the months may wrap around
        return record.dates[record.rows(first, problem.study_months)]
    return np.datetime64(first, "M") + np.arange(problem.study_months)


def _other_months(problem: Problem) -> Series:
    """The natural flows of the record, with NaN in the months being simulated."""
    record = problem.case.inflow_m3s
    flows = problem.plants.natural(record.values)
    flows[np.isin(record.dates, _inflow_dates(problem))] = np.nan
    return replace(record, values=flows)


FORECASTS = {"perfect": _perfect, "mean": _mean, "par1": _par1}
