"""Layouts that are not read, each named for what it is."""

import re
from typing import NoReturn

from ltgs.errors import InputError
from ltgs.io.spelling import key
from ltgs.io.tables.dates import DATE_HEADINGS, DateColumns, holds_dates, parse_dates
from ltgs.io.tables.grids import Grid, filled, is_blank
from ltgs.io.tables.months import YEAR_HEADINGS, date_readings, is_date, month_of_year, resembles_date
from ltgs.io.tables.numbers import possible_values
from ltgs.io.tables.table import Table

_ADVICE = "give a row per month or per day"


def spells_date(cell: object) -> bool:
    """Neither a number such as 195205, nor a name such as `14 DE JULHO (2840)`."""
    return not possible_values(cell) and "(" not in str(cell) and is_date(cell)


def refuse_headless(grids: list[Grid], partly_headed: bool) -> None:
    """Judged by the first rows alone, of a file in which no header names the dates."""
    for grid in grids:
        dates = [[spells_date(cell) for cell in filled(cells)[:100]] for _, cells in grid.top]
        for (number, _), row in zip(grid.top, dates, strict=True):
            if sum(row) >= max(3, len(row) / 2):
                raise InputError(
                    f"{grid.source}, row {number}: the dates run across the columns; transpose the table, "
                    "so that they run down one"
                )
        if not partly_headed and dates and all(len(row) > 1 and any(row) for row in dates[:3]):
            raise InputError(
                f"{grid.source}: the dates and values have no header; add a first row that names the "
                "columns, with 'month' over the dates"
            )


def refuse_undated(table: Table) -> NoReturn:
    """Name the likely column of dates and, if its cells are not dates, say what is wrong with them."""
    keys, hint = list(map(key, table.header)), ""
    dated = [column for column in range(len(keys)) if holds_dates(table, column, resembles_date)]
    if dated and holds_dates(table, dated[0]):
        hint = f"; if column {table.title(dated[0])} has the dates, name it so"
    elif not dated and set(keys).intersection(YEAR_HEADINGS):
        hint = f", nor one for each of the twelve, so it seems to have a row per year; {_ADVICE}"
    elif likely := dated or [column for column, name in enumerate(keys) if name in DATE_HEADINGS]:
        parse_dates(table, likely[0], date_readings)
        raise InputError
    raise InputError(f"{table.source}, header: there is no column 'month'{hint}")


def refuse_other_rows(table: Table, dates: DateColumns, any_named: bool) -> None:
    """Rows that are months of no year, or months with a column for each day."""
    if dates.year is None and all(month_of_year(cell) is not None for cell in table.cells(dates.date)):
        raise InputError(
            f"{table.source}, column {table.title(dates.date)}: its months have no years, as in a table of "
            "seasonal means; add a column 'year', or write them as YYYY-MM"
        )
    ends = {c: end[1] for c, name in enumerate(table.header) if (end := re.fullmatch(r"\D*0?([0-9]+)", name))}
    days = {int(number): column for column, number in ends.items() if len(number) < 4}
    if days.keys() == set(range(1, 32)):
        first, last = (sum(map(is_blank, table.cells(days[day]))) / len(table.rows) for day in (1, 31))
        if not any_named or (first == 0 and 0.3 < last < 0.55):  # five months in twelve have no 31st
            raise InputError(f"{table.source}: it has a row per month and a column per day; {_ADVICE}")
