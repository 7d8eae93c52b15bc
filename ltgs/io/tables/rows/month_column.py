"""Reading when each row of a table applies: always, in one month of every year, or in one dated month."""

import numpy as np
from numpy.typing import NDArray

from ltgs.io.months import (
    ALWAYS,
    UNREADABLE,
    Date,
    DateReadings,
    date_readings,
    format_month,
    month_of_year,
    year_of,
)
from ltgs.io.spelling import clean_text
from ltgs.io.tables.date_columns import parse_dates, why_not_a_year
from ltgs.io.tables.day_month_order import choose_order_of_scattered_dates
from ltgs.io.tables.raw_table import RawTable


def read_months(
    table: RawTable, month_column: int | None, year_column: int | None
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return each row's month, as defined in `ltgs.io.months`, and each row's day of the month, or 0."""
    dates = [Date(ALWAYS)] * len(table.rows) if month_column is None else _read_dates(table, month_column)
    months, days = np.array(dates, dtype=np.int64).reshape(-1, 2).T
    if year_column is not None:
        for row, cell in enumerate(table.texts(year_column)):
            if cell and months[row] != UNREADABLE:
                try:
                    months[row] = _add_year(int(months[row]), cell)
                except ValueError as error:
                    months[row] = UNREADABLE
                    table.fault(row, year_column, str(error))
    return months, days


def _read_dates(table: RawTable, column: int) -> list[Date]:
    advice = "; or as 1 to 12 for every year; or leave it empty for always"
    chosen = choose_order_of_scattered_dates(table, column, parse_dates(table, column, _readings, advice))
    unreadable = Date(UNREADABLE)
    return [chosen.get(row, unreadable) for row in range(len(table.rows))]


def _readings(cell: object) -> DateReadings:
    """Like `date_readings`, but also accept a month with no year, and an empty cell for `ALWAYS`."""
    month = month_of_year(cell) if clean_text(cell) else ALWAYS
    return date_readings(cell) if month is None else (Date(month), Date(month))


def _add_year(month: int, year_cell: str) -> int:
    if (year := year_of(year_cell)) is None:
        raise ValueError(f"{why_not_a_year(year_cell)}; leave it empty for every year")
    if month == ALWAYS:
        raise ValueError(f"the row has the year {year} but no month; write a row for each of its months")
    if month >= 12 and month // 12 != year:
        raise ValueError(f"{year} is not the year of the row's month, {format_month(month)}")
    return 12 * year + month % 12
