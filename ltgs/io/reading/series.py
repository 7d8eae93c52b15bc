"""The tables with a row per month: inflows, demand, and the multipliers of a bound."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from ltgs.errors import InputError
from ltgs.io.reading import limits
from ltgs.io.reading.faults import Faults, quoted
from ltgs.io.reading.months import MONTH_HEADINGS, month_readings, spell
from ltgs.io.reading.numbers import read_numbers
from ltgs.io.reading.spelling import identifier, key
from ltgs.io.reading.table import Table, read_table
from ltgs.model.case import Series


def read_inflows(source: Any, ids: Sequence[str], decimal: str | None, faults: Faults) -> Series:
    table = _monthly_table(source, "inflows", ids, faults)
    return _series(table, ids, "the flows of plant", decimal, signed=True)


def read_multipliers(source: Any, names: Sequence[str], faults: Faults) -> Series:
    table = _monthly_table(source, "multipliers", names, faults)
    return _series(table, names, "the multipliers", ".", signed=True)


def _monthly_table(source: Any, title: str, names: Sequence[str], faults: Faults) -> Table:
    return read_table(source, title, [*MONTH_HEADINGS[:1], *names, *MONTH_HEADINGS[1:]], faults)


def demand_table(source: Any, areas: Collection[str], faults: Faults) -> Table:
    """`areas` has the keys of those that the other tables name."""
    return read_table(source, "demand_mw", ["demand_mw", *MONTH_HEADINGS, *sorted(areas)], faults)


def demand_areas(table: Table, mentioned: Collection[str]) -> list[str]:
    """Every column but the months; or none, if there is a column `demand_mw`.

    Totals, years and columns without numbers are left out too, unless they are among the `mentioned` areas.
    """
    headings = {key(heading): column for column, heading in enumerate(table.header)}
    months = next((heading for heading in MONTH_HEADINGS if heading in headings), None)
    if key("demand_mw") in headings:
        return []
    if months is None:
        raise InputError(f"{table.source}, header: there is no column 'month'")
    columns = {name: column for name, column in headings.items() if name not in ("", months)}
    loads = [c for name, c in columns.items() if name in mentioned or _is_load(name, table.cells(c))]
    areas = [identifier(table.header[column]) for column in loads or columns.values()]
    limits.enforce(table.source, len(areas), limits.AREAS, "areas")
    return areas


def _is_load(heading: str, cells: list[Any]) -> bool:
    aside = re.fullmatch("total(mw)?|year|ano|unnamed:.*", heading)  # pandas calls a bare index "Unnamed: 0"
    return not aside and any(re.match(r"\s*[-+.,]?[0-9]", str(cell)) for cell in cells)


def read_demand(table: Table, areas: Sequence[str], decimal: str | None) -> Series:
    """It has a column per area only if there are several."""
    meaning = "the demand (a column per area needs format = 2 and thermal); name it"
    series = _series(table, areas or ["demand_mw"], meaning, decimal, signed=False)
    return series if len(areas) > 1 else Series(series.source, series.start, series.values[:, 0])


def _series(table: Table, names: Sequence[str], meaning: str, decimal: str | None, signed: bool) -> Series:
    """Faulty numbers are NaN. If the months are faulty, there is no series to return."""
    limits.enforce(table.source, len(table.rows), limits.MONTHS, "months")
    found = table.find(names)
    for name in names:
        if name not in found:
            cause = f"there is no column for {meaning} {quoted(name)}"
            table.faults.add(f"{table.source}, header: {cause}", f"{table.source}, header")
    values = np.full((len(table.rows), len(names)), np.nan)
    present = [place for place, name in enumerate(names) if name in found]
    values[:, present] = read_numbers(table, [found[names[place]] for place in present], decimal)
    if not signed:
        for row, place in np.argwhere(values < 0):
            table.fault(row, found[names[place]], f"{values[row, place]:g} must not be negative")
    month_column = _month_column(table, names)
    if names:  # or else the plants could not be read
        table.warn_ignored(table.others({month_column, *found.values()}))
    months = _consecutive_months(table, month_column)
    return Series(table.source, spell(min(months)), values[np.argsort(months)])


def _month_column(table: Table, names: Sequence[str]) -> int:
    for heading in MONTH_HEADINGS:
        if heading not in map(key, names) and (found := table.find([heading])):
            return found[heading]
    raise InputError(f"{table.source}, header: there is no column 'month'")


def _consecutive_months(table: Table, column: int) -> list[int]:
    """Each row's month. The rows may come in any order."""
    before = len(table.faults)
    rows: dict[int, int] = {}
    months = _read_months(table, column)
    for row, month in months.items():
        if rows.setdefault(month, row) != row:
            table.fault(row, column, f"{spell(month)} is repeated from row {table.rows[rows[month]][0]}")
    if len(months) == len(table.rows):  # or else the gaps are likely the cells that could not be read
        for last, month in pairwise(sorted(rows)):
            if month > last + 1:
                gap = spell(last + 1) + (" is" if month == last + 2 else f" to {spell(month - 1)} are")
                table.fault(rows[month], column, f"{gap} missing before {spell(month)}")
    if len(table.faults) > before:
        raise InputError
    return list(months.values())


def _read_months(table: Table, column: int) -> dict[int, int]:
    """The month of each readable row. Of day-first and month-first, only one gives a new month on each."""
    readings = {}
    for row, cell in enumerate(table.cells(column)):
        try:
            readings[row] = month_readings(cell)
        except ValueError as error:
            table.fault(row, column, str(error))
    orders = [
        {row: month for row, both in readings.items() if (month := both[i]) is not None} for i in (0, 1)
    ]
    other, chosen = sorted(orders, key=lambda months: len(set(months.values())))
    tied = len(set(other.values())) == len(set(chosen.values()))
    for row in readings:
        if row not in chosen or (tied and other.get(row) != chosen[row]):
            cell = quoted(table.rows[row][1][column])
            table.fault(row, column, f"cannot tell the day from the month in {cell}; write it as YYYY-MM")
            chosen.pop(row, None)
    return chosen
