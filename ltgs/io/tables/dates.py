"""Which columns of a table hold its dates, and the date of each row."""

import datetime
import re
from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from ltgs.errors import InputError
from ltgs.io.faults import quoted
from ltgs.io.spelling import identifier, key
from ltgs.io.tables.grids import is_blank
from ltgs.io.tables.months import (
    MONTH_HEADINGS,
    YEAR_HEADINGS,
    Date,
    Readings,
    date_of,
    date_readings,
    is_date,
    month_of_year,
    spell,
    two_readings,
    year_of,
)
from ltgs.io.tables.table import Table

DAY_HEADINGS = ("day", "dia")
_OTHER_HEADINGS = "dininstante fecha time timestamp datetime period periodo yearmonth anomes mesano dates"
DATE_HEADINGS = (*MONTH_HEADINGS, *DAY_HEADINGS, *_OTHER_HEADINGS.split())
_CELLS_SAMPLED = 20


class DateColumns(NamedTuple):
    date: int  # or the month of the year, if there is a `year`
    year: int | None = None
    day: int | None = None

    @property
    def used(self) -> list[int]:
        return [column for column in self if column is not None]


def is_unnamed(heading: object) -> bool:
    """As pandas leaves an index, or names it on reading or resetting it."""
    return bool(re.fullmatch("|unnamed:.*|index", key(heading)))


def holds_dates(table: Table, column: int, test: Callable[[object], bool] = is_date) -> bool:
    cells = list(islice((row[column] for _, row in table.rows if not is_blank(row[column])), _CELLS_SAMPLED))
    return 2 * sum(map(test, cells)) > len(cells)


def find_dates(table: Table, taken: Collection[str]) -> DateColumns | None:
    """Of several columns of dates, the one with most. `taken` has the keys that mean something else."""
    keys = list(map(key, table.header))

    def headed(headings: Sequence[str]) -> list[int]:
        return [keys.index(heading) for heading in headings if heading in keys and heading not in taken]

    unnamed = [column for column, name in enumerate(keys) if is_unnamed(name) and name not in taken]
    months, years = headed(MONTH_HEADINGS), headed(YEAR_HEADINGS)
    for among in (headed(DATE_HEADINGS), unnamed):
        if dated := [column for column in among if holds_dates(table, column)]:
            return DateColumns(max(dated, key=lambda column: len(set(map(str, table.cells(column))))))
    if months and years:
        return DateColumns(months[0], years[0], *headed(DAY_HEADINGS)[:1])
    return DateColumns(months[0]) if months else None


def refuse_later_start(table: Table, months: Sequence[int]) -> None:
    """Columns from October to September, say, leave open which year January is in."""
    first = months.index(min(months))
    if first > 0 and [*months[first:], *months[:first]] == sorted(months):
        raise InputError(
            f"{table.source}, header: its months run from {table.title(months[first])}, so "
            f"{table.title(months[0])} could be in the row's year or in the next; put January first"
        )


def read_dates(table: Table, columns: DateColumns) -> list[Date | None]:
    """None for a row whose fault has been recorded."""
    if table.header[columns.date]:
        table.find([table.header[columns.date]])  # refuses a second such column
    if columns.year is not None:
        return _from_parts(table, columns.date, columns.year, columns.day)
    chosen = _in_one_order(table, columns.date, parse_dates(table, columns.date, date_readings))
    return [chosen.get(row) for row in range(len(table.rows))]


def parse_dates(
    table: Table, column: int, parse: Callable[[object], Readings], advice: str = ""
) -> dict[int, Readings]:
    """Return {row: readings} for the cells that `parse` accepts, and record a fault for each other cell."""
    readings, cached = {}, cache(parse)
    for row, cell in enumerate(table.cells(column)):
        try:
            readings[row] = cached(cell) if isinstance(cell, str | datetime.date) else parse(cell)
        except ValueError as error:
            table.fault(row, column, f"{error}{advice}")
    return readings


def _in_one_order(table: Table, column: int, readings: dict[int, Readings]) -> dict[int, Date]:
    """Day first or month first: the order that fits more rows, or else gives more months."""

    def standing(dates: dict[int, Date]) -> tuple[int, int]:
        return len(dates), len({date.month for date in dates.values()})

    orders = [{row: date for row, both in readings.items() if (date := both[i])} for i in (0, 1)]
    if orders[0] == orders[1]:
        return orders[0]
    other, chosen = sorted(orders, key=standing)
    tied = standing(other) == standing(chosen)
    if not tied and len(other) == len(chosen):
        doubt_order(table, chosen.values(), other.values())
    for row, both in readings.items():
        if row not in chosen or (tied and other.get(row) != chosen[row]):
            table.fault(row, column, two_readings(table.rows[row][1][column], both))
            chosen.pop(row, None)
    return chosen


def doubt_order(table: Table, chosen: Collection[Date], other: Collection[Date]) -> None:
    """The first days of a year's months, read the other way, are the first days of its January."""
    if len({date.month for date in other}) == 1:
        table.warn(
            f"its dates are read as the months {spell(min(chosen).month)} to {spell(max(chosen).month)}, but "
            f"could be the days {min(other)} to {max(other)}; write them as YYYY-MM or YYYY-MM-DD"
        )


def _from_parts(table: Table, months: int, years: int, days: int | None) -> list[Date | None]:
    """A year that is left empty, as under a merged cell, is that of the row above if the month is later."""
    dates: list[Date | None] = []
    day_cells = [""] * len(table.rows) if days is None else table.texts(days)
    cells = zip(table.texts(years), table.texts(months), day_cells, strict=True)
    for row, (year_cell, month_cell, day_cell) in enumerate(cells):
        above, month = dates[-1] if dates else None, month_of_year(month_cell)
        year = year_of(year_cell)
        if not year_cell and above and month is not None and month >= above.month % 12:
            year = above.month // 12
        dates.append(None)
        if month is None:
            table.fault(row, months, f"{quoted(month_cell)} is not a month; write 1 to 12, or its name")
        elif year is None:
            table.fault(row, years, not_a_year(year_cell))
        elif date := date_of(year, str(month + 1), "" if days is None else identifier(day_cell) or "0"):
            dates[-1] = date
        elif days is not None:
            table.fault(row, days, f"{quoted(day_cell)} is not a day of {spell(12 * year + month)}")
    return dates


def not_a_year(cell: str) -> str:
    return f"{quoted(cell)} is not a year of four digits" if cell else "the cell is empty; expected a year"
