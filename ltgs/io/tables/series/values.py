"""Which of several columns holds the values that are wanted."""

from collections.abc import Callable, Sequence

from ltgs.errors import InputError
from ltgs.io.spelling import key
from ltgs.io.tables.dates import is_unnamed
from ltgs.io.tables.numbers import possible_values
from ltgs.io.tables.series.wanted import Wanted
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit, wrong_unit

_KINDS = ("natural", "incremental")
_ROWS_SAMPLED = 400


def value_column(table: Table, wanted: Wanted, among: Sequence[int], by_heading: bool) -> int | None:
    """By the kind of flow, a word or the unit in its heading; unless `by_heading`, any column of numbers."""
    words = {column: key(split_unit(table.header[column])[0]) for column in among}
    units = {column: split_unit(table.header[column])[1] or table.units.get(column, "") for column in among}
    sample = table.rows[:: 1 + len(table.rows) // _ROWS_SAMPLED]
    numeric = [column for column in among if any(possible_values(cells[column]) for _, cells in sample)]
    tests: list[Callable[[int], object]] = [
        lambda c: wanted.kind and words[c].endswith(wanted.kind),
        lambda c: words[c] in wanted.words,
        lambda c: any(word in words[c] for word in wanted.words if len(word) > 1),
        lambda c: not by_heading and units[c] and not wrong_unit(units[c], wanted.unit),
        lambda c: not by_heading and not is_unnamed(table.header[c]),
    ]
    fitting = next(filter(None, (list(filter(test, numeric)) for test in tests)), [])
    if not fitting:
        return None
    column, *rivals = [c for c in fitting if not wrong_unit(units[c], wanted.unit)] or fitting
    if rivals:
        raise InputError(
            f"{table.source}, header: the values could be in column {table.title(column)} or "
            f"{' or '.join(table.title(c) for c in fitting if c in rivals)}; name the right one 'value'"
        )
    if wanted.kind and (other := [k for k in _KINDS if k != wanted.kind and words[column].endswith(k)]):
        table.header_fault(
            f"column {table.title(column)} has {other[0]} flows, but inflow_kind is {wanted.kind!r}"
        )
    return column
