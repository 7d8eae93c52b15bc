"""The rows that hold no data: units under the header, and totals or means among the rest."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from ltgs.io.faults import listed, quoted
from ltgs.io.spelling import has_letter, key, text
from ltgs.io.tables.grids import Row, filled, is_blank
from ltgs.io.tables.months import is_date
from ltgs.io.tables.numbers import possible_values
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit

_TOTAL = "(sub|grand)?tota(l|ls|is)(geral|general)?|sum|soma|suma"
_OTHER = "mean|average|avg|med(i[ao]|iana?)?|promedio|mlt|(min|max)(im(um|a|o))?|std|stdev|desviopadrao"
_TOTALS = re.compile(f"({_TOTAL}):?")
_SUMMARIES = re.compile(f"[0-9]*({_TOTAL}|{_OTHER})[0-9]*:?")
_ROWS_SAMPLED = 20


def is_summary(cell: object) -> bool:
    """Whether it is a word such as `Total` or `MED`."""
    return has_letter(cell) and bool(_SUMMARIES.fullmatch(key(cell)))


def without_units(table: Table) -> Table:
    """The first row is one of units if it has no number or date, and a unit over numbers, or only dashes."""
    first = zip(table.header, table.rows[0][1], strict=False) if table.rows else None
    if first is None or any(is_date(cell) or (heading and possible_values(cell)) for heading, cell in first):
        return table
    (number, cells), below = table.rows[0], table.rows[1 : 1 + _ROWS_SAMPLED]
    units = {column: unit for column in range(len(table.header)) if (unit := split_unit(cells[column])[1])}
    dashes = all(re.fullmatch(r"[-–—()\[\] ]+", text(cell)) for cell in filled(cells))
    if not dashes and not any(possible_values(others[column]) for _, others in below for column in units):
        return table
    table.note(f"skipped row {number}, which holds units")
    return replace(table, rows=table.rows[1:], units=units)


def without_summaries(table: Table, dates: Collection[int]) -> Table:
    """Without the rows that have a word such as `Total` in place of their date, or before an empty one."""
    rows = [
        row
        for row, (_, cells) in enumerate(table.rows)
        if any(is_summary(filled(cells)[0] if is_blank(cells[c]) else cells[c]) for c in dates)
    ]
    return _skipping(table, rows)


def without_totals(table: Table, labels: Sequence[int], needed: Sequence[int], sizes: Sequence[int]) -> Table:
    """`Total` might name a plant. So its row must also lack a `needed` cell, or sum one of the `sizes`."""
    keys = [next(filter(None, row), "") for row in zip(*map(table.keys, labels), strict=True)]
    words = [name for name in dict.fromkeys(keys) if _TOTALS.fullmatch(name) and keys.count(name) == 1]
    rows = [
        row
        for row in map(keys.index, words)
        if any(is_blank(table.rows[row][1][column]) for column in needed)
        or any(_is_sum(table, row, column) for column in sizes)
    ]
    return _skipping(table, rows)


def note_summaries(table: Table, rows: Sequence[Row]) -> None:
    if rows:
        words = dict.fromkeys(quoted(text(next(filter(is_summary, cells), ""))) for _, cells in rows)
        numbers = f"row{'s' * (len(rows) > 1)} {listed(str(number) for number, _ in rows)}"
        table.note(f"skipped the totals or statistics ({listed(words)}) in {numbers}")


def _skipping(table: Table, summaries: Sequence[int]) -> Table:
    note_summaries(table, table.keeping(summaries).rows)
    return table.keeping(sorted(set(range(len(table.rows))).difference(summaries)))


def _is_sum(table: Table, row: int, column: int) -> bool:
    values = list(map(possible_values, table.cells(column)))
    return any(
        total and math.isclose(2 * total, sum(each.get(mark, 0) for each in values), rel_tol=5e-4)
        for mark, total in values[row].items()
    )
