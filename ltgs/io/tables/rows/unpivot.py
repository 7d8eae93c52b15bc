"""Reshaping a table with months into its standard form: a row per month, and a column per quantity.

Two other forms are accepted. One has twelve columns, January to December, and the other has one column
`value`. In both, another column names each row's quantity, such as `capacity_mw`. That column may be left out
if exactly one required quantity has no column of its own.
"""

from dataclasses import replace

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.cell_grids import Row
from ltgs.io.tables.date_columns import (
    MONTH_HEADINGS,
    YEAR_HEADINGS,
    require_january_first,
    twelve_month_columns,
)
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import RowSchema
from ltgs.io.tables.units import implied_unit, split_unit


def unpivot(table: RawTable, schema: RowSchema) -> RawTable:
    """Return the table in the standard form, or unchanged if it has neither of the other two forms."""
    headings = {
        spelling_key(text) for heading in table.header for text in (heading, split_unit(heading).name)
    }
    absent = [name for name in schema.numeric if spelling_key(name) not in headings]
    absent_required = [name for name in absent if name in schema.required]
    if len(absent) < len(schema.numeric) and not absent_required:
        return table  # it has a column for some quantity, and for every required one
    has_month_column = headings.intersection(MONTH_HEADINGS)
    months = [] if has_month_column else twelve_month_columns(table.header, allow_numbers=True)
    value_columns = months or list(table.find_columns(["value", "valor"]).values())[:1]
    if not value_columns:
        return table
    size_limits.enforce(table.source, len(table.rows) * len(value_columns), schema.max_rows, "values")
    if months and headings.intersection(YEAR_HEADINGS):
        require_january_first(table, months)

    form = "a column per month" if months else "values"
    quantity_column, quantities = _quantity_of_each_row(table, absent, absent_required, form)
    names = list(dict.fromkeys(quantities))
    for column in value_columns:
        for name in names:
            table.check_unit(column, implied_unit(name))

    kept = [c for c in range(len(table.header)) if c not in value_columns and c != quantity_column]
    header = [table.header[column] for column in kept] + names
    if months:
        header.append("month")
    # Make a row of each value, with the value under its quantity and the other new columns empty.
    rows = []
    for (number, cells), quantity in zip(table.rows, quantities, strict=True):
        for month, column in enumerate(value_columns, 1):
            new_cells = [cells[c] for c in kept] + [cells[column] if n == quantity else "" for n in names]
            if months:
                rows.append(Row(f"{number} ({table.header[column]})", [*new_cells, month]))
            else:
                rows.append(Row(number, new_cells))
    units = {new: table.units[old] for new, old in enumerate(kept) if old in table.units}
    return replace(table, header=header, rows=rows, units=units)


def _quantity_of_each_row(
    table: RawTable, absent: list[str], absent_required: list[str], form: str
) -> tuple[int | None, list[str]]:
    """Return the column that names the quantities, if there is one, and each row's quantity."""
    name_by_key = {spelling_key(name): name for name in absent}
    for column in range(len(table.header)):
        keys = table.spelling_keys(column)
        if name_by_key.keys() & keys:
            if unknown := [row for row, key in enumerate(keys) if key not in name_by_key]:
                for row in unknown:
                    table.fault(row, column, f"expected one of {', '.join(absent)}")
                raise InputError
            return column, [name_by_key[key] for key in keys]
    if len(absent_required) != 1:
        raise InputError(
            f"{table.source}: it has {form}, but they could be {' or '.join(absent_required or absent)}; "
            "add a column 'quantity' that names one of these in each row"
        )
    table.note(f"its values are read as {absent_required[0]}")
    return None, absent_required * len(table.rows)
