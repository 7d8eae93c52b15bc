"""A row per series and year, and a column per month: as the operator's workbook and flow editor have it."""

from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.io.spelling import key, text
from ltgs.io.tables.asides import is_summary, note_summaries
from ltgs.io.tables.dates import DATE_HEADINGS, is_unnamed, not_a_year, refuse_later_start
from ltgs.io.tables.grids import Row, filled, is_blank
from ltgs.io.tables.months import YEAR_HEADINGS, Date, year_of
from ltgs.io.tables.series.records import Record
from ltgs.io.tables.series.subjects import Labelings, gather_series
from ltgs.io.tables.series.wanted import Wanted
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit
from ltgs.model.production import Array


class Years(NamedTuple):
    """A table without its captions, repeated headers and `summaries`."""

    table: Table
    year: int
    months: list[int]
    labelings: Labelings  # none if it is one series, with no name
    summaries: list[Row]


def arrange_years(table: Table, wanted: Wanted, months: list[int]) -> Years:
    """A name may stand in each row, or once for a block of rows: above them, or in the first."""
    refuse_later_start(table, months)
    year = _year_column(table, months)
    others = [column for column in range(len(table.header)) if column != year and column not in months]
    naming = [column for column in others if key(table.header[column]) in wanted.subjects]
    naming = naming or [c for c in others if c < min(months) and filled(table.cells(c))]
    header = [key(table.header[column]) for column in months]
    above = filled(table.above[-1][1]) if table.above else []
    caption = _caption(table.header, wanted, months) or _caption(above, wanted, months)
    names = dict.fromkeys(naming or [year], caption)
    labels, summaries = {}, []
    for row, (number, cells) in enumerate(table.rows):
        dated = year_of(cells[year]) is not None
        if not dated and _is_heading(cells, months, header):
            names = dict.fromkeys(names, new) if (new := _caption(cells, wanted, months)) else names
        elif not dated and any(is_summary(cells[column]) for column in (year, *naming)):
            summaries.append((number, cells))
            names = dict.fromkeys(names, "")  # so that a block without a name is not taken for this one
        else:
            labels[row] = names = names | {c: text(cells[c]) for c in naming if not is_blank(cells[c])}
    labelings = {column: [each[column] for each in labels.values()] for column in names}
    captions = set(labelings.get(year, ())) - {""}
    if not naming and len(captions) < 2 and not any(map(wanted.roster.readings, captions)):
        labelings = {}  # a title, if anything
    return Years(table.keeping(labels), year, months, labelings, summaries)


def read_years(years: Years, wanted: Wanted, decimal: str | None) -> tuple[Table, list[Record]]:
    """The rows that are wanted, and their records. An empty cell is a month that its series lacks."""
    table, labelings = years.table, years.labelings
    note_summaries(table, years.summaries)
    if labelings:
        table, spans = gather_series(table, wanted, labelings)
    elif len(wanted.roster.names) == 1:
        spans = {0: range(len(table.rows))}
    else:
        numbered = "; if the columns 1 to 12 are plants instead, a row per year is not read"
        raise InputError(
            f"{table.source}: it has a row per year and a column per month, but does not say whose they are; "
            f"add a column '{wanted.roster.what}'{numbered * key(table.header[years.months[0]]).isdigit()}"
        )
    for column in years.months:
        table.check_unit(column, wanted.unit)
    others = table.others({years.year, *years.months, *labelings})
    table.warn_ignored([heading for heading in others if not is_summary(heading)])
    values, records = wanted.numbers(table, years.months, decimal, gaps=True), []
    for position, rows in spans.items():
        of = f" for {wanted.roster.describe(position)}" * bool(labelings)
        records.append(_record(table, years, rows, values, position, of))
    return table, records


def _record(table: Table, years: Years, rows: range, values: Array, position: int, of: str) -> Record:
    places, dates, seen = [], list[Date | None](), dict[int, int]()
    for row in rows:
        cells = table.rows[row][1]
        if (year := year_of(cells[years.year])) is None:
            table.fault(row, years.year, not_a_year(text(cells[years.year])))
        elif seen.setdefault(year, row) != row:
            table.fault(row, years.year, f"{year}{of} is repeated from row {table.rows[seen[year]][0]}")
            year = None
        for month, column in enumerate(years.months):
            if not is_blank(cells[column]):
                places.append((row, month))
                dates.append(None if year is None else Date(12 * year + month))
    if not places:
        raise InputError(f"{table.source}: there are no values{of}")
    where = np.array(places).T
    return Record([position], where[0].tolist(), dates, values[*where][:, None], of)


def _year_column(table: Table, months: list[int]) -> int:
    others = [column for column in range(len(table.header)) if column not in months]
    for column in others:
        if key(table.header[column]) in YEAR_HEADINGS:
            return column
    for column in reversed(range(min(months))):
        if 2 * sum(year_of(cell) is not None for cell in table.cells(column)) >= len(table.rows):
            return column
    raise InputError(
        f"{table.source}, header: it has a column per month but none of years, as a table of seasonal means "
        "has; add a column 'year'"
    )


def _is_heading(cells: list[Any], months: list[int], header: list[str]) -> bool:
    """A caption, or the header again."""
    caption = len(filled(cells)) == 1 or all(is_blank(cells[column]) for column in months)
    return caption or [key(cells[column]) for column in months] == header


def _caption(cells: list[Any], wanted: Wanted, months: list[int]) -> str:
    """The first cell before the months that is no heading."""
    usual = (*YEAR_HEADINGS, *DATE_HEADINGS, *wanted.subjects)
    lone = len(filled(cells)) == 1
    words = (text(cell) for cell in filled(cells if lone else cells[: min(months)]))
    return next((w for w in words if key(w) not in usual and not is_unnamed(w) and split_unit(w)[0]), "")
