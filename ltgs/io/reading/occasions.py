"""The `month` cell of a row that applies always, in a month of every year, or on one date.

An occasion is `ALWAYS`, 0 to 11 for January to December, or a date counted as in `months`, from 12 up.
"""

import calendar
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ltgs.io.reading.faults import quoted
from ltgs.io.reading.months import month_of_year, month_readings, spell
from ltgs.io.reading.spelling import text
from ltgs.io.reading.table import Table

ALWAYS = -1
UNREADABLE = -2

Readings = tuple[int | None, int | None]  # if the day comes before the month, and if after


def read_occasions(table: Table, column: int | None) -> NDArray[np.int64]:
    if column is None:
        return np.full(len(table.rows), ALWAYS)
    cells, read = table.cells(column), lru_cache(maxsize=None)(_readings)
    readings = {}
    for row, cell in enumerate(cells):
        try:
            readings[row] = read(text(cell)) if isinstance(cell, str) else _readings(cell)
        except ValueError as error:
            table.fault(row, column, f"{error}; or as 1 to 12 for every year; or leave it empty for always")
    order = _order({both for both in readings.values() if both[0] != both[1]})
    occasions = np.full(len(cells), UNREADABLE)
    for row, both in readings.items():
        possible = set(both) - {None} if order is None else {both[order]}
        if len(possible) == 1:
            occasions[row] = possible.pop()
        else:
            table.fault(
                row,
                column,
                f"cannot tell the day from the month in {quoted(cells[row])}; write it as YYYY-MM",
            )
    return occasions


def describe(occasion: int) -> str:
    if occasion == ALWAYS:
        return "every month"
    return calendar.month_name[occasion + 1] if occasion < 12 else spell(occasion)


def _readings(cell: object) -> Readings:
    if not text(cell):
        return ALWAYS, ALWAYS
    month = month_of_year(cell)
    return month_readings(cell) if month is None else (month, month)


def _order(dates: set[Readings]) -> int | None:
    """Which reading of dates like 01/05/2030 the table proves, if either.

    It is the only one that fits them all, or the one by which they are the first days of different months.
    """
    months = [{both[order] for both in dates} for order in (0, 1)]
    fitting = [order for order in (0, 1) if None not in months[order]]
    if len(fitting) == 2:
        of_year = [{month % 12 for month in reading if month} for reading in months]
        fitting = [order for order in (0, 1) if len(of_year[order]) > 1 and of_year[1 - order] == {0}]
    return fitting[0] if fitting else None
