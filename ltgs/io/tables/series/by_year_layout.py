"""Reading the layout by year: a row per series and year, and a column per month.

Brazil's system operator (ONS) publishes its monthly flows in this layout. A series' label (its id or name)
may be in each of its rows, or only once for a block of rows: in the block's first row, or in a caption above.
"""

from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.io.months import Date, year_of
from ltgs.io.spelling import clean_text, spelling_key
from ltgs.io.tables.cell_grids import Row, filled_cells, is_blank
from ltgs.io.tables.date_columns import (
    DATE_HEADINGS,
    YEAR_HEADINGS,
    is_unnamed,
    require_january_first,
    why_not_a_year,
)
from ltgs.io.tables.non_data_rows import is_summary, note_skipped_summaries
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.series.dated_values import DatedValues
from ltgs.io.tables.series.row_labels import LabelColumns, group_rows
from ltgs.io.tables.series.series_matching import SeriesMatcher
from ltgs.io.tables.series.value_column import read_values
from ltgs.model.production import Array


class ByYearTable(NamedTuple):
    table: RawTable  # only the rows of data: no captions, repeated headers, totals or statistics
    year_column: int
    month_columns: list[int]  # January to December
    label_columns: LabelColumns  # empty if the table holds one series, with no label
    summary_rows: list[Row]  # the totals and statistics that were dropped


def arrange_by_year(table: RawTable, matcher: SeriesMatcher, months: list[int]) -> ByYearTable:
    """Pick out the rows of data, and give each the labels of its block. `months` are the months' columns."""
    schema = matcher.schema
    require_january_first(table, months)
    year = _find_year_column(table, months)
    others = [column for column in range(len(table.header)) if column != year and column not in months]
    # The columns of labels are those with a usual heading, or else the filled columns before the months.
    labelling = [column for column in others if spelling_key(table.header[column]) in schema.label_headings]
    labelling = labelling or [c for c in others if c < min(months) and filled_cells(table.cells(c))]
    month_headings = [spelling_key(table.header[column]) for column in months]
    above = filled_cells(table.rows_above_header[-1].cells) if table.rows_above_header else []
    first_caption = _caption(table.header, matcher, months) or _caption(above, matcher, months)

    # `current` is {column: its label for the block being read}. If no column has labels, the captions are
    # stored under the index of the year column.
    current = dict.fromkeys(labelling or [year], first_caption)
    labels_by_row, summary_rows = {}, []
    for index, row in enumerate(table.rows):
        cells = row.cells
        has_year = year_of(cells[year]) is not None
        if not has_year and _is_caption_or_header(cells, months, month_headings):
            if caption := _caption(cells, matcher, months):
                current = dict.fromkeys(current, caption)
        elif not has_year and any(is_summary(cells[column]) for column in (year, *labelling)):
            summary_rows.append(row)
            current = dict.fromkeys(current, "")  # the block has ended, so the next must not get its labels
        else:
            current = current | {c: clean_text(cells[c]) for c in labelling if not is_blank(cells[c])}
            labels_by_row[index] = current

    label_columns = {column: [labels[column] for labels in labels_by_row.values()] for column in current}
    captions = set(label_columns.get(year, ())) - {""}
    if not labelling and len(captions) < 2 and not any(map(matcher.scores, captions)):
        label_columns = {}  # a single caption that names no series is only the table's title
    return ByYearTable(table.select_rows(labels_by_row), year, months, label_columns, summary_rows)


def read_by_year(
    layout: ByYearTable, matcher: SeriesMatcher, decimal: str | None
) -> tuple[RawTable, list[DatedValues]]:
    """Return the matched rows, and each series' values. An empty cell means that a series lacks the month."""
    table, months, label_columns = layout.table, layout.month_columns, layout.label_columns
    note_skipped_summaries(table, layout.summary_rows)
    if label_columns:
        table, ranges = group_rows(table, matcher, label_columns)
    elif len(matcher.ids) == 1:
        ranges = {0: range(len(table.rows))}
    else:
        advice = f"add a column '{matcher.noun}'"
        if spelling_key(table.header[months[0]]).isdigit():
            advice += "; if the columns 1 to 12 are plants instead, a row per year is not read"
        raise InputError(
            f"{table.source}: it has a row per year and a column per month, but does not say which "
            f"{matcher.noun} each row is for; {advice}"
        )
    for column in months:
        table.check_unit(column, matcher.schema.unit)
    others = table.other_headings({layout.year_column, *months, *label_columns})
    table.warn_ignored([heading for heading in others if not is_summary(heading)])
    values = read_values(table, matcher.schema, months, decimal, may_be_empty=True)
    parts = []
    for item, rows in ranges.items():
        for_item = f" for {matcher.describe(item)}" if label_columns else ""
        parts.append(_values_of_item(table, layout, values, item, rows, for_item))
    return table, parts


def _values_of_item(
    table: RawTable, layout: ByYearTable, values: Array, item: int, rows: range, for_item: str
) -> DatedValues:
    """List the filled cells of one series, with their dates. `values` has the shape (all rows, 12)."""
    filled = []  # (row, month of the year)
    dates: list[Date | None] = []
    row_of_year: dict[int, int] = {}
    for row in rows:
        cells = table.rows[row].cells
        year = year_of(cells[layout.year_column])
        if year is None:
            table.fault(row, layout.year_column, why_not_a_year(clean_text(cells[layout.year_column])))
        elif row_of_year.setdefault(year, row) != row:
            earlier = table.rows[row_of_year[year]].number
            table.fault(row, layout.year_column, f"{year}{for_item} is repeated from row {earlier}")
            year = None
        for month, column in enumerate(layout.month_columns):
            if not is_blank(cells[column]):
                filled.append((row, month))
                dates.append(None if year is None else Date(12 * year + month))
    if not filled:
        raise InputError(f"{table.source}: there are no values{for_item}")
    value_rows, value_months = np.array(filled).T
    return DatedValues([item], value_rows.tolist(), dates, values[value_rows, value_months, None], for_item)


def _find_year_column(table: RawTable, months: list[int]) -> int:
    """Return the column with a heading such as `year`.

    If there is none, return the last column before the months in which at least half of the cells are years.
    """
    for column, heading in enumerate(table.header):
        if column not in months and spelling_key(heading) in YEAR_HEADINGS:
            return column
    for column in reversed(range(min(months))):
        if 2 * sum(year_of(cell) is not None for cell in table.cells(column)) >= len(table.rows):
            return column
    raise InputError(
        f"{table.source}, header: it has a column per month but none of years, as a table of seasonal means "
        "has; add a column 'year'"
    )


def _is_caption_or_header(cells: list[Any], months: list[int], month_headings: list[str]) -> bool:
    is_caption = len(filled_cells(cells)) == 1 or all(is_blank(cells[column]) for column in months)
    return is_caption or [spelling_key(cells[column]) for column in months] == month_headings


def _caption(cells: list[Any], matcher: SeriesMatcher, months: list[int]) -> str:
    """Return the text in this row that may label a block, or "" if there is none.

    That is the row's only filled cell, or else its first cell before the months. Usual headings, such as
    `year`, and units are skipped.
    """
    usual = (*YEAR_HEADINGS, *DATE_HEADINGS, *matcher.schema.label_headings)
    candidates = cells if len(filled_cells(cells)) == 1 else cells[: min(months)]
    for text in map(clean_text, filled_cells(candidates)):
        if spelling_key(text) not in usual and not is_unnamed(text) and matcher.split_unit(text).name:
            return text
    return ""
