"""Fans: the distribution of a quantity over the nodes of each month of a scenario tree."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ltgs.model.production import Array

_PERCENTS = np.array([0, 5, 25, 50, 75, 95, 100])
_ROUNDING = 1e-9  # of a sum of probabilities: three twelfths must count as 25%


def fan_table(month: Any, probability: Array, series: Mapping[str, Array]) -> pd.DataFrame:
    """Return a row per month and series. Each array has an entry per node; `probability` is from the root."""
    nodes_by_month = pd.DataFrame({"month": month}).groupby("month").indices
    rows = [
        (date, name, probability[nodes] @ values[nodes], *_percentiles(values[nodes], probability[nodes]))
        for date, nodes in nodes_by_month.items()
        for name, values in series.items()
    ]
    return pd.DataFrame(rows, columns=["month", "quantity", "mean", *(f"p{p}" for p in _PERCENTS)])


def _percentiles(values: Array, probability: Array) -> Array:
    """Return, for each of `_PERCENTS`, the least value that is not exceeded with that probability."""
    order = np.argsort(values)
    ranks = probability[order].cumsum().searchsorted(_PERCENTS[:-1] / 100 - _ROUNDING)
    return values[order[[*ranks, -1]]]  # the last is the highest value, however unlikely
