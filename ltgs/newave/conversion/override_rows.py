"""Turning monthly arrays into the compact rows of limits.csv, thermal.csv and links.csv.

In those tables (see docs/format-2.md) an item, such as a plant or a link, has a base row with no month. Other
rows override it, either for a month of every year (1 to 12) or for one dated month (2031-05).
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from ltgs.model.production import Array
from ltgs.newave.study_calendar import StudyHorizon, month_of_year


def table_with_overrides(
    items: pd.DataFrame,
    key_columns: Sequence[str],
    horizon: StudyHorizon,
    columns: Mapping[str, Array],
    defaults: Mapping[str, Array] | None = None,
) -> pd.DataFrame:
    """Return a base row for each item, with its last month's values, and rows for the months that differ.

    Args:
        items: a row for each item, with the columns that do not change with the month.
        key_columns: the columns of `items` that identify an item, and are repeated on each of its rows.
        horizon: the study's months, followed by any post-study years, which repeat the study's last year.
        columns: the monthly values, each shaped (months of the horizon, items).
        defaults: for some columns, a base value for each item that another table already states. The base
            row leaves those columns empty.
    """
    defaults, rows = defaults or {}, []
    for n, item in enumerate(items.to_dict("records")):
        monthly = {name: values[:, n] for name, values in columns.items()}
        base = {name: defaults[name][n] if name in defaults else monthly[name][-1] for name in monthly}
        rows.append(item | {name: value for name, value in base.items() if name not in defaults})
        key = {name: item[name] for name in key_columns}
        rows += [key | {"month": month} | cells for month, cells in _overrides(horizon, monthly, base)]
    return pd.DataFrame(rows, columns=[*items.columns, "month", *columns])


def _overrides(
    horizon: StudyHorizon, monthly: Mapping[str, Array], base: Mapping[str, float]
) -> Iterator[tuple[str, dict[str, float]]]:
    """Yield (month, the cells that it overrides) for one item.

    If there are post-study years, they all repeat the study's last year. That year is therefore stated only
    once, as the months 1 to 12. A dated row is then needed only where a month differs from this yearly
    pattern. Without post-study years, the pattern is the base value in every month.
    """
    if horizon.post_study_years:
        yearly = {name: values[-12:] for name, values in monthly.items()}  # The horizon ends in December.
    else:
        yearly = {name: np.full(12, value) for name, value in base.items()}
    for month in range(12):
        if cells := {name: values[month] for name, values in yearly.items() if values[month] != base[name]}:
            yield str(month + 1), cells
    dates = horizon.dates
    for t, (date, month) in enumerate(zip(dates.astype(str).tolist(), month_of_year(dates), strict=True)):
        if cells := {name: values[t] for name, values in monthly.items() if values[t] != yearly[name][month]}:
            yield date, cells
