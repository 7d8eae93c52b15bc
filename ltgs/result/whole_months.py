"""Joining the weeks of a problem's first month, so that a result has one row for each month.

Over the weeks, storage is that of the last one, and costs and volumes are summed. Everything else is a mean
weighted by hours: flows, power, prices and water values. The mean price is the cost of one more MW all month,
and the mean water value is the worth of one more hm³ that arrives evenly over the month.

Each function returns its argument unchanged if the problem has no weeks.
"""

from ltgs.model.features import has_weeks
from ltgs.model.problem import Problem, map_monthly_fields
from ltgs.model.production import Array
from ltgs.model.staging import WEEKS
from ltgs.result.table_columns import Columns

_SUMMED = ("cost", "release_shortfall_hm3", "hm3_per_m3s")


def monthly_array(problem: Problem, name: str, by_stage: Array) -> Array:
    """Return the quantity `name` with a row for each month, given it with a row for each stage."""
    if not has_weeks(problem):
        return by_stage
    weeks, by_month = by_stage[:WEEKS], by_stage[WEEKS - 1 :].copy()  # its first row is the last week's
    if name in _SUMMED:
        by_month[0] = weeks.sum(axis=0)
    elif name != "storage_hm3" and by_stage.dtype.kind == "f":  # a column of labels has no mean
        # Averaging the differences from the last week keeps a constant, such as the demand, exact.
        by_month[0] += problem.stage_structure.share[:WEEKS] @ (weeks - weeks[-1])
    return by_month


def monthly_columns(problem: Problem, by_stage: Columns) -> Columns:
    """Return a table from `table_columns` with rows for each month, in place of those for each stage."""
    if not has_weeks(problem):
        return by_stage
    return {
        name: monthly_array(problem, name, column.reshape(problem.stage_count, -1)).ravel()
        for name, column in by_stage.items()
    }


def monthly_problem(problem: Problem) -> Problem:
    """Return the problem with a whole first month, which has the mean inflow and the last week's limits."""
    if not has_weeks(problem):
        return problem
    fields = map_monthly_fields(problem, lambda rows: rows[WEEKS - 1 :])
    for name in ("inflow_m3s", "demand_mw", "hm3_per_m3s"):
        fields[name] = monthly_array(problem, name, getattr(problem, name))
    return problem.replace(**fields, stages=None)
