"""From arrays by month to the rows of limits.csv, thermal.csv and links.csv."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ltgs.model.production import Array
from ltgs.newave.general import seasons
from ltgs.newave.horizon import Horizon


def timetable(
    items: pd.DataFrame,
    keys: int,
    horizon: Horizon,
    columns: Mapping[str, Array],
    own: Mapping[str, Array] | None = None,
) -> pd.DataFrame:
    """For each item, a row with the last month's values and then rows for the months that differ.

    `columns` have the shape (months of the horizon, items). The first `keys` columns of `items` are repeated
    on every row. A column in `own` has its usual values in another table, so it gets only the exceptions.
    """
    own, rows = own or {}, []
    for n, item in enumerate(items.to_dict("records")):
        monthly = {name: values[:, n] for name, values in columns.items()}
        usual = {name: own[name][n] if name in own else values[-1] for name, values in monthly.items()}
        rows.append(item | {name: value for name, value in usual.items() if name not in own})
        subject = dict(list(item.items())[:keys])
        rows += [subject | {"month": month} | cells for month, cells in _exceptions(horizon, monthly, usual)]
    return pd.DataFrame(rows, columns=[*items.columns, "month", *columns])


def _exceptions(
    horizon: Horizon, monthly: Mapping[str, Array], usual: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, float]]]:
    """Each month with the cells that it overrides. A repeated year is stated once, by months 1 to 12."""
    yearly = {name: np.full(12, value) for name, value in usual.items()}
    if horizon.post_study_years:
        yearly = {name: values[-12:] for name, values in monthly.items()}  # the horizon ends in December
    for season in range(12):
        if cells := {name: year[season] for name, year in yearly.items() if year[season] != usual[name]}:
            yield str(season + 1), cells
    dates = horizon.dates
    for t, (month, season) in enumerate(zip(dates.astype(str).tolist(), seasons(dates), strict=True)):
        if cells := {name: value[t] for name, value in monthly.items() if value[t] != yearly[name][season]}:
            yield month, cells
