"""Choosing the column that holds a table's values, and reading the numbers of series."""

from collections.abc import Callable, Sequence

import numpy as np

from ltgs.errors import InputError
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.date_columns import is_unnamed
from ltgs.io.tables.number_cells import number_readings, read_numbers
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import SeriesSchema
from ltgs.io.tables.units import split_unit, unit_mismatch
from ltgs.model.production import Array
from ltgs.model.value_checks import broken_rules

_FLOW_KINDS = ("natural", "incremental")
_ROWS_SAMPLED = 400


def find_value_column(
    table: RawTable, schema: SeriesSchema, candidates: Sequence[int], only_by_name: bool
) -> int | None:
    """Return the column of values among the `candidates`, or None if there is none.

    The tests below are tried in order, until some column of numbers passes one. If several pass it, those
    with a wrong unit lose, and a remaining tie raises `InputError`. With `only_by_name`, a column can pass
    only by a heading such as `flow`, and not by its unit or by merely having a heading.
    """
    names = {c: spelling_key(split_unit(table.header[c]).name) for c in candidates}
    units = {c: split_unit(table.header[c]).unit or table.units.get(c, "") for c in candidates}
    sample = table.rows[:: 1 + len(table.rows) // _ROWS_SAMPLED]
    numeric = [c for c in candidates if any(number_readings(cells[c]) for _, cells in sample)]
    tests: list[Callable[[int], object]] = [
        lambda c: schema.flow_kind and names[c].endswith(schema.flow_kind),
        lambda c: names[c] in schema.value_headings,
        lambda c: any(word in names[c] for word in schema.value_headings if len(word) > 1),
    ]
    if not only_by_name:
        tests.append(lambda c: units[c] and not unit_mismatch(units[c], schema.unit))
        tests.append(lambda c: not is_unnamed(table.header[c]))
    for test in tests:
        if passing := list(filter(test, numeric)):
            break
    else:
        return None
    column, *tied = [c for c in passing if not unit_mismatch(units[c], schema.unit)] or passing
    if tied:
        raise InputError(
            f"{table.source}, header: the values could be in column {table.title(column)} or "
            f"{' or '.join(map(table.title, tied))}; name the right one 'value'"
        )
    for kind in _FLOW_KINDS:
        if schema.flow_kind and kind != schema.flow_kind and names[column].endswith(kind):
            table.header_fault(
                f"column {table.title(column)} has {kind} flows, but inflow_kind is {schema.flow_kind!r}"
            )
    return column


def read_values(
    table: RawTable, schema: SeriesSchema, columns: Sequence[int], decimal: str | None, may_be_empty: bool
) -> Array:
    """Return the numbers in the shape (rows, columns). One that breaks a rule is reported and becomes NaN."""
    values = read_numbers(table, columns, decimal, columns if may_be_empty else ())
    for _, mask, cause in broken_rules(schema.rules, {schema.name: values}):
        for row, index in np.argwhere(mask).tolist():
            table.fault(row, columns[index], f"{values[row, index]:.10g} {cause}")
        values[mask] = np.nan
    return values
