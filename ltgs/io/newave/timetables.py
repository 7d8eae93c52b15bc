"""From arrays by month to the rows of limits.csv, thermal.csv and links.csv."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ltgs.io.newave.general import Dates
from ltgs.model.production import Array


def timetable(
    items: pd.DataFrame,
    keys: int,
    dates: Dates,
    columns: Mapping[str, Array],
    own: Mapping[str, Array] | None = None,
) -> pd.DataFrame:
    """For each item a row with the last month's values, and then one for each month that differs.

    The first `keys` columns of `items` are repeated on every row. A column in `own` has its usual values in
    another table, so it gets only dated ones.
    """
    own, rows = own or {}, []
    for n, item in enumerate(items.to_dict("records")):
        usual = {name: own[name][n] if name in own else values[-1, n] for name, values in columns.items()}
        rows.append(item | {name: value for name, value in usual.items() if name not in own})
        subject = dict(list(item.items())[:keys])
        for t, month in enumerate(np.datetime_as_string(dates).tolist()):
            if cells := {
                name: values[t, n] for name, values in columns.items() if values[t, n] != usual[name]
            }:
                rows.append(subject | {"month": month} | cells)
    return pd.DataFrame(rows, columns=[*items.columns, "month", *columns])
