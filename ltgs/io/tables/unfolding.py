"""Limits, thermal plants or links with a column per month, or one of values, put as a row per month."""

from collections.abc import Sequence
from dataclasses import replace

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.spelling import key
from ltgs.io.tables.dates import refuse_later_start
from ltgs.io.tables.grids import Row
from ltgs.io.tables.months import MONTH_HEADINGS, YEAR_HEADINGS, month_columns
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit, unit_of


def unfolded(table: Table, numbers: Sequence[str], required: Sequence[str]) -> Table:
    """A column names which of the `numbers` each row holds, unless just one of the `required` is lacking."""
    headings = {key(heading) for whole in table.header for heading in (whole, split_unit(whole)[0])}
    absent = [name for name in numbers if key(name) not in headings]
    lacking = [name for name in absent if name in required]
    if len(absent) < len(numbers) and not lacking:
        return table
    months = [] if headings.intersection(MONTH_HEADINGS) else month_columns(table.header, numbered=True)
    spread = months or list(table.find(["value", "valor"]).values())[:1]
    if not spread:
        return table
    size_limits.enforce(table.source, len(table.rows) * len(spread), size_limits.MONTHLY_ROWS, "values")
    if months and headings.intersection(YEAR_HEADINGS):
        refuse_later_start(table, months)
    naming, quantities = _quantities(table, absent, lacking, "a column per month" if months else "values")
    names = list(dict.fromkeys(quantities))
    for column in spread:
        for name in names:
            table.check_unit(column, unit_of(name))
    kept = [column for column in range(len(table.header)) if column not in (*spread, naming)]
    rows: list[Row] = [
        (
            f"{number} ({table.header[column]})" if months else number,
            [cells[c] for c in kept]
            + [cells[column] if name == quantity else "" for name in names]
            + [month] * bool(months),
        )
        for (number, cells), quantity in zip(table.rows, quantities, strict=True)
        for month, column in enumerate(spread, 1)
    ]
    header = [table.header[column] for column in kept] + names + ["month"] * bool(months)
    units = {place: table.units[column] for place, column in enumerate(kept) if column in table.units}
    return replace(table, header=header, rows=rows, units=units)


def _quantities(table: Table, absent: list[str], lacking: list[str], has: str) -> tuple[int, list[str]]:
    """The column that names each row's quantity, or -1, and those quantities."""
    names = {key(name): name for name in absent}
    for column in range(len(table.header)):
        if names.keys() & (keys := table.keys(column)):
            if unknown := [row for row, name in enumerate(keys) if name not in names]:
                for row in unknown:
                    table.fault(row, column, f"expected one of {', '.join(absent)}")
                raise InputError
            return column, [names[name] for name in keys]
    if len(lacking) != 1:
        raise InputError(
            f"{table.source}: it has {has}, but they could be {' or '.join(lacking or absent)}; "
            "add a column 'quantity' that names one of these in each row"
        )
    table.note(f"its values are read as {lacking[0]}")
    return -1, lacking * len(table.rows)
