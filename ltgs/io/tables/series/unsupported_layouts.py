"""Recognizing the layouts that are not read, so that the error can say what is wrong and what to do."""

import re
from typing import NoReturn

from ltgs.errors import InputError
from ltgs.io.months import date_readings, is_date, month_of_year
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.cell_grids import CellGrid, filled_cells, is_blank
from ltgs.io.tables.date_columns import (
    DATE_HEADINGS,
    YEAR_HEADINGS,
    DateColumns,
    holds_dates,
    parse_dates,
    resembles_date,
)
from ltgs.io.tables.number_cells import number_readings
from ltgs.io.tables.raw_table import RawTable

_ADVICE = "give a row per month or per day"


def is_clearly_date(cell: object) -> bool:
    """Return whether the cell is a date, and not also a number (195205) or a name (`14 DE JULHO (2840)`)."""
    return not number_readings(cell) and "(" not in str(cell) and is_date(cell)


def refuse_transposed_or_headerless(grids: list[CellGrid], has_partial_header: bool) -> None:
    """Raise `InputError` if the file's dates run along a row, or if it has data but no header.

    This is for a file in which no header names the dates. `has_partial_header` is whether some row still
    resembles a header.
    """
    for grid in grids:
        date_flags = [list(map(is_clearly_date, filled_cells(cells)[:100])) for _, cells in grid.top_rows]
        for row, flags in zip(grid.top_rows, date_flags, strict=True):
            if sum(flags) >= max(3, len(flags) / 2):
                raise InputError(
                    f"{grid.source}, row {row.number}: the dates run across the columns; transpose the "
                    "table, so that they run down one"
                )
        starts_with_data = date_flags and all(len(flags) > 1 and any(flags) for flags in date_flags[:3])
        if starts_with_data and not has_partial_header:
            raise InputError(
                f"{grid.source}: the dates and values have no header; add a first row that names the "
                "columns, with 'month' over the dates"
            )


def refuse_undated(table: RawTable) -> NoReturn:
    """Refuse a table in which no dates were found. Name the likely column, or the faults of its cells."""
    keys, hint = list(map(spelling_key, table.header)), ""
    dated = [column for column in range(len(keys)) if holds_dates(table, column, resembles_date)]
    if dated and holds_dates(table, dated[0]):
        hint = f"; if column {table.title(dated[0])} has the dates, rename it 'month'"
    elif not dated and set(keys).intersection(YEAR_HEADINGS):
        hint = f", nor one for each of the twelve, so it seems to have a row per year; {_ADVICE}"
    elif likely := dated or [column for column, name in enumerate(keys) if name in DATE_HEADINGS]:
        parse_dates(table, likely[0], date_readings)  # records what is wrong with each cell
        raise InputError
    raise InputError(f"{table.source}, header: there is no column 'month'{hint}")


def refuse_unsupported_rows(table: RawTable, dates: DateColumns, headings_may_be_ids: bool) -> None:
    """Refuse a table whose months have no years, or one with a row per month and a column per day."""
    if dates.year is None and all(month_of_year(cell) is not None for cell in table.cells(dates.date)):
        raise InputError(
            f"{table.source}, column {table.title(dates.date)}: its months have no years, as in a table of "
            "seasonal means; add a column 'year', or write them as YYYY-MM"
        )
    column_of_day = {}
    for column, heading in enumerate(table.header):
        numbered = re.fullmatch(r"\D*0?([0-9]+)", heading)  # such as `Vazao01`
        if numbered and len(numbered[1]) < 4:
            column_of_day[int(numbered[1])] = column
    if column_of_day.keys() == set(range(1, 32)):
        # The columns could also be 31 plants. If they are days, the 31st is blank in 5 months of 12, or 42%.
        blank_1st, blank_31st = (sum(map(is_blank, table.cells(column_of_day[day]))) for day in (1, 31))
        if not headings_may_be_ids or (blank_1st == 0 and 0.3 < blank_31st / len(table.rows) < 0.55):
            raise InputError(f"{table.source}: it has a row per month and a column per day; {_ADVICE}")
