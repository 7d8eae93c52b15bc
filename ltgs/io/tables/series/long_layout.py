"""Reading the long layout: a row per date and series, with a column of labels and a column of values."""

import numpy as np

from ltgs.errors import InputError
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.cell_grids import is_blank
from ltgs.io.tables.date_columns import DATE_HEADINGS, YEAR_HEADINGS, DateColumns, read_dates
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.series.dated_values import DatedValues
from ltgs.io.tables.series.row_labels import LabelColumns, group_rows
from ltgs.io.tables.series.series_matching import SeriesMatcher
from ltgs.io.tables.series.value_column import find_value_column, read_values
from ltgs.io.tables.units import split_unit, unit_mismatch

_UNIT_HEADINGS = ("unit", "units", "unidade", "unidad")


def count_dates(table: RawTable, date_columns: DateColumns) -> int:
    return len(set(zip(*map(table.texts, date_columns.used), strict=True)))


def find_label_columns(table: RawTable, matcher: SeriesMatcher, date_columns: DateColumns) -> LabelColumns:
    """Return the columns that name each row's series, or {} if the table is not long.

    They are recognized by their headings, or else because they name every series. Labels repeat from date to
    date, so a column with too many distinct cells, such as a row counter headed `id`, is a last resort.
    """
    others = _non_date_columns(table, date_columns)
    if len(others) < 2 or not matcher.schema.label_headings:
        return {}
    # The rows per date estimate the number of series. Allow twice as many distinct labels.
    max_labels = 2 * len(table.rows) / count_dates(table, date_columns)
    by_heading = {
        c: table.texts(c) for c in others if spelling_key(table.header[c]) in matcher.schema.label_headings
    }
    if repeating := {c: labels for c, labels in by_heading.items() if len(set(labels)) <= max_labels}:
        return repeating

    def names_the_series(labels: set[str]) -> bool:
        if len(labels) > max_labels:
            return False
        return len({item for label in labels for item in matcher.scores(label)}) >= matcher.matches_needed

    return {c: table.texts(c) for c in others if names_the_series(set(table.texts(c)))} or by_heading


def read_long(
    table: RawTable,
    matcher: SeriesMatcher,
    date_columns: DateColumns,
    label_columns: LabelColumns,
    decimal: str | None,
) -> tuple[RawTable, list[DatedValues]]:
    """Return the matched rows, and each series' values. An empty value means that a series lacks the date."""
    schema = matcher.schema
    table, ranges = group_rows(table, matcher, _fill_empty_labels(table, matcher.noun, label_columns))
    if not ranges:
        raise InputError  # `group_rows` has reported every series as missing
    others = [column for column in _non_date_columns(table, date_columns) if column not in label_columns]
    column = find_value_column(table, schema, others, only_by_name=False)
    if column is None:
        raise InputError(f"{table.source}, header: it has dates and names, but no column of values")
    table.check_unit(column, schema.unit)
    _check_unit_columns(table, others, schema.unit)
    if table.other_headings({*date_columns.used, *label_columns, column}):
        table.note(f"the values are read from column {table.title(column)}")
    dates = read_dates(table, date_columns)
    values = read_values(table, schema, [column], decimal, may_be_empty=True)
    parts, cells = [], table.cells(column)
    for item, rows in ranges.items():
        for_item = f" for {matcher.describe(item)}"
        if kept := [row for row in rows if not is_blank(cells[row])]:
            parts.append(
                DatedValues([item], kept, [dates[r] for r in kept], values[np.array(kept)], for_item)
            )
        else:
            table.fault(rows[0], column, f"every cell is empty{for_item}")
    return table, parts


def _fill_empty_labels(table: RawTable, noun: str, label_columns: LabelColumns) -> LabelColumns:
    """Return the labels, with each copied into the unlabelled rows below it, as for a merged cell.

    This is done only if no label is repeated. Otherwise a row with no label is reported as an error.
    """
    rows = list(zip(*label_columns.values(), strict=True))
    given = list(filter(any, rows))
    in_blocks = 0 < len(set(given)) == len(given) < len(rows)
    if in_blocks:
        table.note(f"a row that names no {noun} is read as part of the block that it is in")
    for row in [row for row, labels in enumerate(rows) if not any(labels)]:
        if in_blocks:
            rows[row] = rows[row - 1] if row else given[0]
        else:
            table.fault(row, min(label_columns), f"the cell is empty; every row needs its {noun}")
    return {column: [labels[index] for labels in rows] for index, column in enumerate(label_columns)}


def _non_date_columns(table: RawTable, date_columns: DateColumns) -> list[int]:
    return [
        column
        for column, heading in enumerate(table.header)
        if column not in date_columns.used and spelling_key(heading) not in (*DATE_HEADINGS, *YEAR_HEADINGS)
    ]


def _check_unit_columns(table: RawTable, columns: list[int], expected: str) -> None:
    """Check the cells of any column headed `unit`, and report each wrong unit at its first row."""
    for column in columns:
        if spelling_key(table.header[column]) in _UNIT_HEADINGS:
            units = table.texts(column)
            for unit in dict.fromkeys(units):
                if cause := unit_mismatch(split_unit(unit).unit, expected):
                    table.fault(units.index(unit), column, cause)
