"""The table of `--week-inflows`: a row for each week of the first month, and a column of flows per plant."""

from typing import Any

import numpy as np

from ltgs.io.faults import Faults
from ltgs.io.flow_columns import read_flow_columns
from ltgs.io.tables import Column
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.staging import WEEKS

_WEEK = Column("week", "number", required=True, may_be_empty=False)
_MAX_ROWS = 1000  # more than `WEEKS`, so that a row too many is reported with its place


def read_week_inflows(source: Any, problem: Problem) -> Array:
    """Return the incremental inflows in the shape (weeks, plants), from a file's path or a DataFrame.

    The table's flows are of the case's `inflow_kind`, and its rows may be in any order.
    """
    faults = Faults()
    table, inflow_m3s = read_flow_columns(source, problem, "week_inflows", [_WEEK], faults, _MAX_ROWS)
    weeks = range(1, WEEKS + 1)
    row_of_week: dict[int, int] = {}
    for row, week in enumerate(table.numbers["week"].tolist()):
        if week in row_of_week:
            table.fault(row, "week", f"week {week:g} is also in {table.row_name(row_of_week[week])}")
        elif week in weeks:
            row_of_week[int(week)] = row
        elif not np.isnan(week):  # the reader has reported a cell that is empty or is not a number
            table.fault(row, "week", f"expected a week from 1 to {WEEKS}, not {week:g}")
    if missing := [str(week) for week in weeks if week not in row_of_week]:
        faults.add(f"{table.source}: has no row for week {', '.join(missing)}")
    faults.raise_any()
    return inflow_m3s[[row_of_week[week] for week in weeks]]
