"""When a row applies: always, in a month of every year, or on one date.

An occasion is `ALWAYS`, 0 to 11 for January to December, or a date counted as in `months`, from 12 up.
"""

import calendar

import numpy as np
from numpy.typing import NDArray

from ltgs.io.spelling import text
from ltgs.io.tables.dates import doubt_order, not_a_year, parse_dates
from ltgs.io.tables.months import Date, Readings, date_readings, month_of_year, spell, two_readings, year_of
from ltgs.io.tables.table import Table

ALWAYS = -1
UNREADABLE = -2


def read_occasions(table: Table, column: int | None, year: int | None) -> NDArray[np.int64]:
    """Each row's occasion, and then each row's day of the month or 0, from its month and its year."""
    dates = np.full((len(table.rows), 2), Date(ALWAYS)) if column is None else _read_dates(table, column)
    if year is None:
        return dates.T
    for row, cell in enumerate(table.texts(year)):
        if cell and dates[row, 0] != UNREADABLE:
            try:
                dates[row, 0] = _in_year(int(dates[row, 0]), cell)
            except ValueError as error:
                dates[row, 0] = UNREADABLE
                table.fault(row, year, str(error))
    return dates.T


def describe(occasion: int) -> str:
    if occasion == ALWAYS:
        return "every month"
    return calendar.month_name[occasion + 1] if occasion < 12 else spell(occasion)


def _read_dates(table: Table, column: int) -> NDArray[np.int64]:
    advice = "; or as 1 to 12 for every year; or leave it empty for always"
    cells, readings = table.cells(column), parse_dates(table, column, _readings, advice)
    order = _order({both for both in readings.values() if both[0] != both[1]})
    if order is not None and all(map(all, readings.values())):
        dated = [(one, other) for one, other in readings.values() if one and other and one.day]
        doubt_order(table, [both[order] for both in dated], [both[1 - order] for both in dated])
    dates = [Date(UNREADABLE)] * len(cells)
    for row, both in readings.items():
        possible = set(filter(None, both if order is None else [both[order]]))
        if len(possible) == 1:
            dates[row] = possible.pop()
        else:
            table.fault(row, column, two_readings(cells[row], both))
    return np.array(dates, dtype=np.int64).reshape(-1, 2)


def _in_year(occasion: int, cell: str) -> int:
    if (year := year_of(cell)) is None:
        raise ValueError(f"{not_a_year(cell)}; leave it empty for every year")
    if occasion == ALWAYS:
        raise ValueError(f"the row has the year {year} but no month; write a row for each of its months")
    if occasion >= 12 and occasion // 12 != year:
        raise ValueError(f"{year} is not the year of the row's month, {spell(occasion)}")
    return 12 * year + occasion % 12


def _readings(cell: object) -> Readings:
    month = month_of_year(cell) if text(cell) else ALWAYS
    return date_readings(cell) if month is None else (Date(month), Date(month))


def _order(dates: set[Readings]) -> int | None:
    """Which reading of dates like 01/05/2030 the table proves, if either.

    It is the only one that fits them all, or the one by which they are the first days of different months.
    """
    orders = [{both[order] for both in dates} for order in (0, 1)]
    fitting = [order for order in (0, 1) if None not in orders[order]]
    if len(fitting) == 2:
        of_year = [{date.month % 12 for date in reading if date} for reading in orders]
        fitting = [order for order in (0, 1) if len(of_year[order]) > 1 and of_year[1 - order] == {0}]
    return fitting[0] if fitting else None
