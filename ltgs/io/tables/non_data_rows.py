"""Recognizing and dropping the rows that hold no data: units under the header, totals, and statistics."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from ltgs.errors import listed
from ltgs.io.faults import quoted
from ltgs.io.months import is_date
from ltgs.io.spelling import clean_text, has_letter, spelling_key
from ltgs.io.tables.cell_grids import Row, filled_cells, is_blank
from ltgs.io.tables.date_columns import twelve_month_columns
from ltgs.io.tables.number_cells import number_readings
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.units import split_unit

# Patterns for labels in English, Portuguese and Spanish, as `spelling_key` normalizes them.
_TOTAL = "(sub|grand)?tota(l|ls|is)(geral|general)?|sum|soma|suma"
_STATISTIC = "mean|average|avg|med(i[ao]|iana?)?|promedio|mlt|(min|max)(im(um|a|o))?|std|stdev|desviopadrao"
_TOTAL_LABEL = re.compile(f"({_TOTAL}):?")
_SUMMARY_LABEL = re.compile(f"[0-9]*({_TOTAL}|{_STATISTIC})[0-9]*:?")
_ROWS_SAMPLED = 20

IsLabel = Callable[[object], object]
"""A function whose result is true if a cell names a plant or an area."""


def is_summary(cell: object) -> bool:
    """Return whether the cell labels a total or a statistic, as `Total 2019` or `MED` does."""
    return has_letter(cell) and bool(_SUMMARY_LABEL.fullmatch(spelling_key(cell)))


def drop_units_row(table: RawTable, is_label: IsLabel | None = None) -> RawTable:
    """If the first row holds units, drop it and keep them in the table's `units`.

    Such a row has no number or date. It has either only dashes, or a unit above a column of numbers. In a
    table with a column per month, a lone cell that `is_label` is kept, since it names the rows below it.
    """
    if not table.rows:
        return table
    (number, cells), below = table.rows[0], table.rows[1 : 1 + _ROWS_SAMPLED]
    headed_cells = zip(table.header, cells, strict=False)
    if any(is_date(cell) or (heading and number_readings(cell)) for heading, cell in headed_cells):
        return table
    filled = filled_cells(cells)
    is_caption = is_label and len(filled) == 1 and is_label(filled[0])
    if is_caption and twelve_month_columns(table.header, allow_numbers=True):
        return table
    units = {column: unit for column in range(len(table.header)) if (unit := split_unit(cells[column]).unit)}
    only_dashes = all(re.fullmatch(r"[-–—()\[\] ]+", clean_text(cell)) for cell in filled)
    if not only_dashes and not any(number_readings(row.cells[column]) for row in below for column in units):
        return table
    table.note(f"skipped row {number}, which holds units")
    return replace(table, rows=table.rows[1:], units=units)


def drop_summary_rows(table: RawTable, date_columns: Collection[int]) -> RawTable:
    """Drop the rows whose date is a word such as `Total`. If the date is blank, try the first filled cell."""
    rows = [
        row
        for row, (_, cells) in enumerate(table.rows)
        if any(is_summary(filled_cells(cells)[0] if is_blank(cells[c]) else cells[c]) for c in date_columns)
    ]
    return _drop_rows(table, rows)


def drop_totals_rows(
    table: RawTable, labels: Sequence[int], blank_in: Sequence[int], sum_in: Sequence[int]
) -> RawTable:
    """Drop the rows of totals from a table of items. The columns are those of `schemas.TotalsRow`."""
    # Take each row's first filled label. A repeated `Total` is not dropped: it may be an item with many rows.
    keys = [next(filter(None, row), "") for row in zip(*map(table.spelling_keys, labels), strict=True)]
    words = [key for key in dict.fromkeys(keys) if _TOTAL_LABEL.fullmatch(key) and keys.count(key) == 1]
    rows = [
        row
        for row in map(keys.index, words)
        if any(is_blank(table.rows[row].cells[column]) for column in blank_in)
        or any(_is_sum_of_others(table, row, column) for column in sum_in)
    ]
    return _drop_rows(table, rows)


def note_skipped_summaries(table: RawTable, rows: Sequence[Row]) -> None:
    if rows:
        words = dict.fromkeys(quoted(clean_text(next(filter(is_summary, row.cells), ""))) for row in rows)
        noun = "rows" if len(rows) > 1 else "row"
        numbers = listed(str(row.number) for row in rows)
        table.note(f"skipped the totals or statistics ({listed(words)}) in {noun} {numbers}")


def _drop_rows(table: RawTable, summaries: Sequence[int]) -> RawTable:
    note_skipped_summaries(table, table.select_rows(summaries).rows)
    return table.select_rows(sorted(set(range(len(table.rows))).difference(summaries)))


def _is_sum_of_others(table: RawTable, row: int, column: int) -> bool:
    """Return whether the cell is about the sum of the column's other cells, with either decimal mark.

    The sum of the whole column includes the cell itself, hence the factor 2.
    """
    readings = list(map(number_readings, table.cells(column)))
    return any(
        total and math.isclose(2 * total, sum(cell.get(mark, 0) for cell in readings), rel_tol=5e-4)
        for mark, total in readings[row].items()
    )
