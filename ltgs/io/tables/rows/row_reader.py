"""The steps that turn a file or a DataFrame into the `RowTable` of a `RowSchema`."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.faults import Faults
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.cell_grids import is_blank, read_grids
from ltgs.io.tables.clean_tables import RowTable
from ltgs.io.tables.daily_means import AVERAGED_NOTE, average_daily_rows
from ltgs.io.tables.date_columns import MONTH_HEADINGS, YEAR_HEADINGS
from ltgs.io.tables.header_search import (
    HeaderScore,
    best_header,
    no_header_error,
    require_rows,
    table_from_frame,
    table_under,
)
from ltgs.io.tables.non_data_rows import drop_totals_rows
from ltgs.io.tables.number_cells import read_numbers
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.rows.column_matching import match_columns
from ltgs.io.tables.rows.month_column import read_months
from ltgs.io.tables.rows.unpivot import unpivot
from ltgs.io.tables.schemas import RowSchema
from ltgs.model.production import Array
from ltgs.model.value_checks import broken_rules


def read_rows(source: Any, schema: RowSchema, faults: Faults, decimal: str | None) -> RowTable:
    raw = _find_table(source, schema, faults)
    if not schema.has_months:
        require_rows(raw)
    size_limits.enforce(raw.source, len(raw.rows), schema.max_rows, schema.row_noun)

    faults_before = len(faults)
    if schema.has_months:
        raw = unpivot(raw, schema)
    columns, flow_columns = match_columns(raw, schema)
    header_is_valid = len(faults) == faults_before

    raw = _without_totals(raw, schema, columns)
    if not schema.has_months:
        require_rows(raw)

    numbers, flows = _read_number_columns(raw, schema, columns, flow_columns, decimal)
    filled = {name: np.zeros(len(raw.rows), dtype=bool) for name in numbers}
    for name in filled.keys() & columns.keys():
        filled[name][:] = [not is_blank(cell) for cell in raw.cells(columns[name])]
    months, days = read_months(raw, columns.get("month"), columns.get("year"))
    items = _number_items(raw, schema, columns)

    table = RowTable(numbers, filled, months, items, flows, header_is_valid, raw, columns)
    if average_daily_rows(table, days):
        raw.note(AVERAGED_NOTE)
    return table


def _find_table(source: Any, schema: RowSchema, faults: Faults) -> RawTable:
    """Return the unparsed table. In a file, the header is the row with the most of the schema's names."""
    expected, decisive = schema.names, set()
    if schema.has_months:
        expected = [*expected, *MONTH_HEADINGS, *YEAR_HEADINGS]
        # The required columns count first. Otherwise, in a workbook, the sheet of plants would beat a narrow
        # sheet of limits, because it has more of the optional columns of limits.
        decisive = set(map(spelling_key, schema.required))
    if not isinstance(source, Path):
        return table_from_frame(source, schema.name, expected, faults)
    expected_keys = set(map(spelling_key, expected))

    def score_row(cells: list[Any]) -> HeaderScore | None:
        found = expected_keys.intersection(map(spelling_key, cells)) if len(cells) > 1 else set()
        return HeaderScore((len(found & decisive), len(found))) if found else None

    header = best_header(read_grids(source), schema.name, score_row)
    if header is None:
        raise no_header_error(source, expected)
    return table_under(header, faults)


def _without_totals(raw: RawTable, schema: RowSchema, columns: dict[str, int]) -> RawTable:
    labels, blank_in, sum_in = (
        [columns[name] for name in names if name in columns]
        for names in (schema.totals.labels, schema.totals.blank_in, schema.totals.sum_in)
    )
    return drop_totals_rows(raw, labels, blank_in, sum_in)


def _read_number_columns(
    raw: RawTable,
    schema: RowSchema,
    columns: dict[str, int],
    flow_columns: dict[int, int],
    decimal: str | None,
) -> tuple[dict[str, Array], Array]:
    """Return {name: values} for the schema's columns of numbers, and the flows. Report any broken rules."""
    found_names = [name for name in schema.numeric if name in columns]
    may_be_empty = {columns[c.name] for c in schema.columns if c.may_be_empty and c.name in found_names}
    positions = [*(columns[name] for name in found_names), *flow_columns.values()]
    values, found_flows = np.hsplit(read_numbers(raw, positions, decimal, may_be_empty), [len(found_names)])
    flows = np.full((len(raw.rows), len(schema.flows_of.ids) if schema.flows_of else 0), np.nan)
    flows[:, list(flow_columns)] = found_flows
    numbers = {name: np.full(len(raw.rows), np.nan) for name in schema.numeric}
    numbers |= dict(zip(found_names, values.T.copy(), strict=True))
    offending = [
        (row, name, f"{numbers[name][row]:.10g} {cause}")
        for name, mask, cause in broken_rules(schema.rules, numbers)
        for row in np.flatnonzero(mask).tolist()
    ]
    # Report them by row, and within a row in the order of the schema's columns.
    for row, name, cause in sorted(offending, key=lambda fault: (fault[0], found_names.index(fault[1]))):
        raw.fault(row, columns[name], cause)
        if schema.has_months:
            numbers[name][row] = np.nan  # so that combining it with other rows adds no second fault
    return numbers, flows


def _number_items(raw: RawTable, schema: RowSchema, columns: dict[str, int]) -> NDArray[np.int64]:
    """Return each row's item (plant or link), numbered in order of first appearance.

    The columns of `schema.key` identify the item, and a row in which one is empty gets -1. If the schema has
    no key, each row is an item.
    """
    if not schema.key:
        return np.arange(len(raw.rows))
    if any(name not in columns for name in schema.key):
        raise InputError  # `match_columns` has reported the missing column
    keys = list(zip(*(raw.spelling_keys(columns[name]) for name in schema.key), strict=True))
    item_by_key = {key: item for item, key in enumerate(dict.fromkeys(filter(all, keys)))}
    items = np.array([item_by_key.get(key, -1) for key in keys], dtype=np.int64)
    for row in np.flatnonzero(items < 0).tolist():
        empty = schema.key[keys[row].index("")]
        raw.fault(row, columns[empty], "the cell is empty; every row needs a value in this column")
    return items
