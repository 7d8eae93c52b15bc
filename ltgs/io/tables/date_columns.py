"""Finding the columns that hold a table's dates, and reading the date of each row."""

import datetime
import re
from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from ltgs.errors import InputError
from ltgs.io.faults import quoted
from ltgs.io.months import (
    MONTH_NAMES,
    Date,
    DateReadings,
    date_readings,
    format_month,
    is_date,
    make_date,
    month_of_year,
    year_of,
)
from ltgs.io.spelling import clean_id, clean_text, spelling_key
from ltgs.io.tables.cell_grids import is_blank
from ltgs.io.tables.day_month_order import choose_order_of_series
from ltgs.io.tables.number_cells import number_readings
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.units import split_unit

# The headings are as `spelling_key` normalizes them. In Portuguese and Spanish, `mes` is month, and `data` or
# `fecha` is date.
MONTH_HEADINGS = ("month", "mes", "date", "data")
YEAR_HEADINGS = ("year", "ano", "anio", "yr")
DAY_HEADINGS = ("day", "dia")
_OTHER_HEADINGS = "dininstante fecha time timestamp datetime period periodo yearmonth anomes mesano dates"
DATE_HEADINGS = (*MONTH_HEADINGS, *DAY_HEADINGS, *_OTHER_HEADINGS.split())

_TWO_DIGIT_YEAR = re.compile(r"([0-9]{1,2}[-/.])?([0-9]{1,2}|[^\W\d]{3})[-/.][0-9]{2}($|[ T])")
_CELLS_SAMPLED = 20


class DateColumns(NamedTuple):
    date: int  # holds whole dates, or only the month of the year if `year` is set
    year: int | None = None
    day: int | None = None

    @property
    def used(self) -> list[int]:
        return [column for column in self if column is not None]


def is_unnamed(heading: object) -> bool:
    """Return whether the heading is empty, or is one that pandas gives to an index with no name."""
    return bool(re.fullmatch("|unnamed:.*|index", spelling_key(heading)))


def resembles_date(cell: object) -> bool:
    """Return whether the cell is a date, or would be one if its year had four digits instead of two."""
    return is_date(cell) or (bool(_TWO_DIGIT_YEAR.match(clean_text(cell))) and not number_readings(cell))


def holds_dates(table: RawTable, column: int, test: Callable[[object], bool] = is_date) -> bool:
    """Return whether more than half of a sample, the column's first filled cells, pass the test."""
    filled = (cells[column] for _, cells in table.rows if not is_blank(cells[column]))
    sample = list(islice(filled, _CELLS_SAMPLED))
    return 2 * sum(map(test, sample)) > len(sample)


def find_date_columns(table: RawTable, reserved: Collection[str]) -> DateColumns | None:
    """Find the dates of a table of series. If several columns have dates, take the one that repeats least.

    `reserved` has the spelling keys of headings that mean something else, such as a plant called `Data`.
    """
    keys = list(map(spelling_key, table.header))

    def columns_named(headings: Sequence[str]) -> list[int]:
        return [keys.index(heading) for heading in headings if heading in keys and heading not in reserved]

    unnamed = [column for column, name in enumerate(keys) if is_unnamed(name) and name not in reserved]
    months, years = columns_named(MONTH_HEADINGS), columns_named(YEAR_HEADINGS)
    for candidates in (columns_named(DATE_HEADINGS), unnamed):
        if dated := [column for column in candidates if holds_dates(table, column)]:
            return DateColumns(max(dated, key=lambda column: len(set(map(str, table.cells(column))))))
    if months and years:
        days = columns_named(DAY_HEADINGS)
        return DateColumns(months[0], years[0], days[0] if days else None)
    return DateColumns(months[0]) if months else None


def twelve_month_columns(header: Sequence[object], allow_numbers: bool) -> list[int]:
    """Return the columns of January to December if each month has exactly one, and otherwise [].

    The headings are the months' names or, with `allow_numbers`, 1 to 12.
    """
    if len(header) <= 12:
        return []
    keys = [spelling_key(split_unit(heading).name) for heading in header]
    named = {column: key for column, key in enumerate(keys) if key in MONTH_NAMES}
    numbered = {column: key for column, key in enumerate(keys) if allow_numbers and key.isdigit()}
    for candidates in (named, numbered):
        columns = {month_of_year(key): column for column, key in candidates.items()}
        if len(candidates) == 12 and columns.keys() == set(range(12)):
            return [columns[month] for month in range(12)]
    return []


def require_january_first(table: RawTable, month_columns: Sequence[int]) -> None:
    """Refuse columns that run from October to September, say, because the year of January is then unclear."""
    first = month_columns.index(min(month_columns))  # the month of the leftmost column; January is 0
    if first > 0 and [*month_columns[first:], *month_columns[:first]] == sorted(month_columns):
        raise InputError(
            f"{table.source}, header: its months run from {table.title(month_columns[first])}, so "
            f"{table.title(month_columns[0])} could be in the row's year or in the next; put January first"
        )


def read_dates(table: RawTable, columns: DateColumns) -> list[Date | None]:
    """Return the date of each row of a table of series, or None where a fault has been recorded."""
    if table.header[columns.date]:
        table.check_unique_heading(table.header[columns.date])
    if columns.year is not None:
        return _dates_from_parts(table, columns.date, columns.year, columns.day)
    chosen = choose_order_of_series(table, columns.date, parse_dates(table, columns.date, date_readings))
    return [chosen.get(row) for row in range(len(table.rows))]


def parse_dates(
    table: RawTable, column: int, parse: Callable[[object], DateReadings], advice: str = ""
) -> dict[int, DateReadings]:
    """Return {row: readings} for the cells that `parse` accepts, and record a fault for each other cell."""
    readings, cached = {}, cache(parse)
    for row, cell in enumerate(table.cells(column)):
        try:
            readings[row] = cached(cell) if isinstance(cell, str | datetime.date) else parse(cell)
        except ValueError as error:
            table.fault(row, column, f"{error}{advice}")
    return readings


def _dates_from_parts(
    table: RawTable, month_column: int, year_column: int, day_column: int | None
) -> list[Date | None]:
    """Combine separate columns of years, months and days.

    A row with an empty year, as under a merged cell, takes the year of the row above. That is refused if its
    month comes earlier in the year than that row's, since a new year may have begun.
    """
    dates: list[Date | None] = []
    day_cells = [""] * len(table.rows) if day_column is None else table.texts(day_column)
    cells = zip(table.texts(year_column), table.texts(month_column), day_cells, strict=True)
    for row, (year_cell, month_cell, day_cell) in enumerate(cells):
        above = dates[-1] if dates else None
        year, month, date = year_of(year_cell), month_of_year(month_cell), None
        if not year_cell and above and month is not None and month >= above.month % 12:
            year = above.month // 12
        if month is None:
            cause = f"{quoted(month_cell)} is not a month; write 1 to 12, or its name"
            table.fault(row, month_column, cause)
        elif year is None:
            table.fault(row, year_column, why_not_a_year(year_cell))
        elif day_column is None:
            date = make_date(year, str(month + 1))
        elif not (date := make_date(year, str(month + 1), clean_id(day_cell) or "0")):
            cause = f"{quoted(day_cell)} is not a day of {format_month(12 * year + month)}"
            table.fault(row, day_column, cause)
        dates.append(date)
    return dates


def why_not_a_year(cell: str) -> str:
    return f"{quoted(cell)} is not a year of four digits" if cell else "the cell is empty; expected a year"
