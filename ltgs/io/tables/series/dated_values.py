"""Checking the dated values read from a table, and joining them into series of consecutive months.

An item is the plant or area that a series belongs to. A fault is an error in the user's input.
"""

import datetime
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.months import Date, format_month
from ltgs.io.tables.daily_means import SeriesAverager
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import Items
from ltgs.model.case import Series
from ltgs.model.production import Array

_SHORTEST_MONTH = 28  # days


class DatedValues(NamedTuple):
    """The values of one series, or of several that share their dates. The dates may be in any order."""

    items: list[int]  # indices in `Items.ids`
    rows: Sequence[int]  # the table's row for each date
    dates: Sequence[Date | None]  # None where a fault has been recorded
    values: Array  # (dates, items)
    for_item: str = ""  # a text such as " for plant 6", for messages; empty if these are all the series


def step_in_days(dates: Sequence[Date | None]) -> int | None:
    """Return the most common number of days between consecutive dates, or None if the dates are monthly."""
    known = set(filter(None, dates))
    if len({date.month for date in known}) == len(known) or not all(date.day for date in known):
        return None
    days = sorted(datetime.date(month // 12, month % 12 + 1, day).toordinal() for month, day in known)
    steps = Counter(later - day for day, later in pairwise(days))
    short = Counter({step: count for step, count in steps.items() if step < _SHORTEST_MONTH})
    return short.most_common(1)[0][0] if 2 * short.total() > steps.total() else None


def monthly_series(table: RawTable, date_column: int, parts: list[DatedValues], items: Items) -> Series:
    """Return the months that all the series have, with values in the shape (months, items).

    Daily values are averaged. Faulty numbers are NaN, but faulty dates raise `InputError`.
    """
    steps, faults_before = [step_in_days(part.dates) for part in parts], len(table.faults)
    for part, step in zip(parts, steps, strict=True):
        _require_daily_or_monthly(table, date_column, part, step)
        _check_repeats_and_gaps(table, date_column, part, daily=bool(step))
    if len(table.faults) > faults_before or not parts or any(None in part.dates for part in parts):
        raise InputError

    averager = SeriesAverager(table, items)
    monthly = []  # for each part, its first month and its values month by month
    for part, step in zip(parts, steps, strict=True):
        dates = [date for date in part.dates if date]
        if step:
            monthly.append(averager.monthly_means(dates, part.values, part.items))
        else:
            months = [date.month for date in dates]
            monthly.append((min(months), part.values[np.argsort(months)]))
    if any(steps):
        averager.report()

    spans = {(start, start + len(values)) for start, values in monthly}
    first, end = max(start for start, _ in spans), min(end for _, end in spans)
    if end <= first:
        raise InputError(f"{table.source}: there is no whole month that every {items.noun} has")
    if len(spans) > 1:
        shortest = parts[int(np.argmin([len(values) for _, values in monthly]))]
        table.warn(
            f"only {format_month(first)} to {format_month(end - 1)} is read, which every {items.noun} has; "
            f"the record is shortest{shortest.for_item}"
        )
    size_limits.enforce(table.source, end - first, size_limits.MONTHS, "months")
    joined = np.full((end - first, len(items.ids)), np.nan)
    for part, (start, values) in zip(parts, monthly, strict=True):
        joined[:, part.items] = values[first - start : end - start]
    return Series(table.source, format_month(first), joined)


def warn_of_final_zeros(table: RawTable, parts: list[DatedValues]) -> None:
    """Warn if every series ends in zeros. Brazil's system operator pads the current year in that way."""
    dated_flags = [  # (date, whether any value is not 0)
        (date, values.any())
        for part in parts
        for date, values in zip(part.dates, part.values, strict=True)
        if date
    ]
    last_nonzero = max((date for date, nonzero in dated_flags if nonzero), default=None)
    if last_nonzero and (later := [date for date, _ in dated_flags if date > last_nonzero]):
        table.warn(f"every value from {min(later)} on is 0; if they are not known, leave them out")


def _require_daily_or_monthly(table: RawTable, column: int, part: DatedValues, step: int | None) -> None:
    dates = set(filter(None, part.dates))
    month_steps = {later - month for month, later in pairwise(sorted({date.month for date in dates}))}
    distinct_cells = len({str(table.rows[row].cells[column]) for row in part.rows})
    if step and step > 1:
        how_often = f"every {step} days"
    elif len(dates) > 3 and len(month_steps) == 1 and month_steps != {1}:
        how_often = f"every {month_steps.pop()} months"
    elif distinct_cells > max(2, 1.5 * len(dates)) and all(date and date.day for date in part.dates):
        how_often = "several times a day"  # the cells differ in their time of day, which `dates` lacks
    else:
        return
    raise InputError(
        f"{table.source}, column {table.title(column)}: there is a row {how_often}{part.for_item}; "
        "give a row per month or per day"
    )


def _check_repeats_and_gaps(table: RawTable, column: int, part: DatedValues, daily: bool) -> None:
    row_of_date: dict[Date, int] = {}
    for row, date in zip(part.rows, part.dates, strict=True):
        if date is None:
            continue
        when = date if daily else Date(date.month)
        if row_of_date.setdefault(when, row) != row:
            earlier = table.rows[row_of_date[when]].number
            table.fault(row, column, f"{when}{part.for_item} is repeated from row {earlier}")
    if None in part.dates:
        return  # any gaps are probably the dates that could not be read
    # {month: its first row}. In reverse order, the first row is the last to be stored.
    first_row = {date.month: row for date, row in reversed(row_of_date.items())}
    for previous, month in pairwise(sorted(first_row)):
        if month > previous + 1:
            first, last = format_month(previous + 1), format_month(month - 1)
            gap = f"{first} is" if first == last else f"{first} to {last} are"
            table.fault(
                first_row[month], column, f"{gap} missing before {format_month(month)}{part.for_item}"
            )
