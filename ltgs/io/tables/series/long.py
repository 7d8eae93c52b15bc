"""A row per date and series, with one column that names the series and one of values."""

import numpy as np

from ltgs.errors import InputError
from ltgs.io.spelling import key
from ltgs.io.tables.dates import DATE_HEADINGS, DateColumns, read_dates
from ltgs.io.tables.grids import is_blank
from ltgs.io.tables.months import YEAR_HEADINGS
from ltgs.io.tables.series.records import Record
from ltgs.io.tables.series.subjects import Labelings, gather_series
from ltgs.io.tables.series.values import value_column
from ltgs.io.tables.series.wanted import Wanted
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit, wrong_unit

_UNIT_HEADINGS = ("unit", "units", "unidade", "unidad")


def count_dates(table: Table, dates: DateColumns) -> int:
    return len(set(zip(*map(table.texts, dates.used), strict=True)))


def long_labelings(table: Table, wanted: Wanted, dates: DateColumns) -> Labelings:
    """The columns that name each row's series: known by their headings, or else by naming every series.

    Their cells recur with the dates, unlike those of a column that counts the rows.
    """
    others = _undated(table, dates)
    if len(others) < 2 or not wanted.subjects:
        return {}
    most = 2 * len(table.rows) / count_dates(table, dates)
    headed = {c: table.texts(c) for c in others if key(table.header[c]) in wanted.subjects}
    if recurring := {c: labels for c, labels in headed.items() if len(set(labels)) <= most}:
        return recurring

    def names_all(labels: set[str]) -> bool:
        named = {p for label in labels for p in wanted.roster.readings(label)} if len(labels) <= most else ()
        return len(named) >= wanted.enough

    return {c: table.texts(c) for c in others if names_all(set(table.texts(c)))} or headed


def read_long(
    table: Table, wanted: Wanted, dates: DateColumns, labelings: Labelings, decimal: str | None
) -> tuple[Table, list[Record]]:
    """The rows that are wanted, and their records. An empty value is a date that its series lacks."""
    table, spans = gather_series(table, wanted, _filled_down(table, wanted, labelings))
    if not spans:
        raise InputError
    others = [column for column in _undated(table, dates) if column not in labelings]
    if (column := value_column(table, wanted, others, by_heading=False)) is None:
        raise InputError(f"{table.source}, header: it has dates and names, but no column of values")
    _check_units(table, wanted, column, others)
    if table.others({*dates.used, *labelings, column}):
        table.note(f"the values are read from column {table.title(column)}")
    read, values = read_dates(table, dates), wanted.numbers(table, [column], decimal, gaps=True)
    records, cells = [], table.cells(column)
    for position, rows in spans.items():
        kept = [row for row in rows if not is_blank(cells[row])]
        of = f" for {wanted.roster.describe(position)}"
        if not kept:
            table.fault(rows[0], column, f"every cell is empty{of}")
        else:
            records.append(Record([position], kept, [read[row] for row in kept], values[np.array(kept)], of))
    return table, records


def _filled_down(table: Table, wanted: Wanted, labelings: Labelings) -> Labelings:
    """Give every row its labels. If no label recurs, each stands for a block of rows, as in a merged cell."""
    rows = list(zip(*labelings.values(), strict=True))
    given = list(filter(any, rows))
    in_blocks = 0 < len(set(given)) == len(given) < len(rows)
    if in_blocks:
        table.note(f"a row that names no {wanted.roster.what} is read as part of the block that it is in")
    for row in (row for row, labels in enumerate(rows) if not any(labels)):
        if in_blocks:
            rows[row] = rows[row - 1] if row else given[0]
        else:
            table.fault(row, min(labelings), f"the cell is empty; every row needs its {wanted.roster.what}")
    return {column: [labels[place] for labels in rows] for place, column in enumerate(labelings)}


def _undated(table: Table, dates: DateColumns) -> list[int]:
    dating = (*DATE_HEADINGS, *YEAR_HEADINGS)
    return [c for c, heading in enumerate(table.header) if c not in dates.used and key(heading) not in dating]


def _check_units(table: Table, wanted: Wanted, values: int, others: list[int]) -> None:
    table.check_unit(values, wanted.unit)
    for column in others:
        if key(table.header[column]) in _UNIT_HEADINGS:
            units = table.texts(column)
            for unit in dict.fromkeys(units):
                if cause := wrong_unit(split_unit(unit)[1], wanted.unit):
                    table.fault(units.index(unit), column, cause)
