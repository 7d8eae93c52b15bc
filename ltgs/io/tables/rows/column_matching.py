"""Matching a header against the columns of a `RowSchema`."""

import re
from collections.abc import Collection
from difflib import get_close_matches

from ltgs.io.faults import quoted
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.date_columns import MONTH_HEADINGS, YEAR_HEADINGS, holds_dates, is_unnamed, resembles_date
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.rows.plant_columns import match_plant_columns
from ltgs.io.tables.schemas import Column, RowSchema
from ltgs.io.tables.units import implied_unit, split_unit


def match_columns(table: RawTable, schema: RowSchema) -> tuple[dict[str, int], dict[int, int]]:
    """Return {column name: position in the header}, and {plant of `flows_of`: position of its flows}.

    Report the missing and the unknown columns. For a schema with months, the first result also has `year` if
    the table has a column of years.
    """
    found = _find_with_units(table, schema.names)
    if schema.has_months:
        _add_date_columns(table, found)
    reported = _report_special_headings(table, schema, found.values())
    taken = {*found.values(), *reported}
    flows: dict[int, int] = {}
    if schema.flows_of:
        flows, unknown_plants = match_plant_columns(table, schema.flows_of, taken, _absent(schema, found))
        taken |= {*flows.values(), *unknown_plants}
    _report_missing_and_unknown(table, schema, found, table.other_headings(taken))
    return found, flows


def _find_with_units(table: RawTable, names: Collection[str]) -> dict[str, int]:
    """Find each name, alone or followed by a unit. Any unit must be the one that the name implies."""
    found = table.find_columns(names)
    bare = {c: split_unit(heading).name for c, heading in enumerate(table.header) if c not in found.values()}
    found |= table.find_columns((name for name in names if name not in found), bare)
    for name, column in found.items():
        table.check_unit(column, implied_unit(name), in_heading=None if column in bare else "")
    return found


def _add_date_columns(table: RawTable, found: dict[str, int]) -> None:
    """Look for `month` and `year` under their other headings, and then for dates under no heading."""
    for name, headings in (("month", MONTH_HEADINGS[1:]), ("year", YEAR_HEADINGS)):
        for heading in headings:
            if name not in found and (other := table.find_columns([heading])):
                found[name] = other[heading]
    for column, heading in enumerate(table.header):
        if "month" not in found and is_unnamed(heading) and holds_dates(table, column, resembles_date):
            found["month"] = column


def _report_special_headings(table: RawTable, schema: RowSchema, used: Collection[int]) -> list[int]:
    """Report the schema's `refused_headings` and `unused_columns`, and return their positions."""
    needs = {spelling_key(name): need for name, need in schema.unused_columns.items()}
    reported = []
    for column, heading in enumerate(table.header):
        if column in used:
            continue
        key = spelling_key(heading)
        causes = [cause for pattern, cause in schema.refused_headings.items() if re.fullmatch(pattern, key)]
        if causes:
            table.header_fault(f"unknown column {quoted(heading)}: {causes[0]}")
            reported.append(column)
        elif key in needs:
            table.warn(f"ignored the column {heading!r}, which needs {needs[key]}")
            reported.append(column)
    return reported


def _absent(schema: RowSchema, found: Collection[str]) -> dict[str, Column]:
    """Return {spelling key: column} for the columns that were not found, and may have been misspelt."""
    return {spelling_key(c.name): c for c in schema.columns if c.name not in found and c.check_spelling}


def _report_missing_and_unknown(
    table: RawTable, schema: RowSchema, found: Collection[str], unknown: list[str]
) -> None:
    """Report the required columns that are absent, and the `unknown` headings.

    An unknown heading is ignored with a warning, unless it looks like a misspelling of an absent column. That
    is an error, because the absent column's default would otherwise hide the mistake.
    """
    absent, ignored = _absent(schema, found), []
    for heading in unknown:
        if close := get_close_matches(spelling_key(heading), absent, n=1, cutoff=0.8):
            meant = absent.pop(close[0]).name
            table.header_fault(f"unknown column {quoted(heading)}. Did you mean '{meant}'?")
        else:
            ignored.append(heading)
    for column in absent.values():
        if column.required:
            table.header_fault(f"there is no column '{column.name}'")
    table.warn_ignored(ignored)
