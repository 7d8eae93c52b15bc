"""Finding a table of dated values, whichever layout it has."""

from functools import partial
from pathlib import Path
from typing import Any

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.io.spelling import has_letter, key
from ltgs.io.tables.dates import DATE_HEADINGS, is_unnamed
from ltgs.io.tables.grids import Grid, filled, read_grids, split_at_spaces
from ltgs.io.tables.headers import Fit, Headed, best_header, from_frame, from_grid, no_header, with_rows
from ltgs.io.tables.months import MONTH_HEADINGS, YEAR_HEADINGS, month_columns, year_of
from ltgs.io.tables.numbers import possible_values
from ltgs.io.tables.series.unread import refuse_headless, spells_date
from ltgs.io.tables.series.wanted import Wanted
from ltgs.io.tables.table import Table
from ltgs.io.tables.units import split_unit

_WHOLE = 1_000_000  # the `likely` of a header that has all that its layout needs
_EDITORS_HEADER = "gauge year jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


def find_table(source: Any, wanted: Wanted, faults: Faults) -> Table:
    names = list(wanted.roster.labels.values())
    if not isinstance(source, Path):
        # Beside a column of months, any other level of the index would pass for an area.
        dated = not wanted.every and set(map(key, getattr(source, "columns", ()))) & set(MONTH_HEADINGS)
        expected = [*names, *YEAR_HEADINGS, *(() if dated else (*DATE_HEADINGS, *wanted.subjects))]
        return with_rows(from_frame(source, wanted.role, expected, faults))
    grids, fit = read_grids(source), partial(_fit, wanted, wanted.keys)
    headed = best_header(grids, wanted.role, fit)
    if not (headed and (_is_whole(headed) or set(map(key, headed.header)).intersection(DATE_HEADINGS))):
        aligned = [split_at_spaces(grid) for grid in grids[:1] if grid.delimiter]
        spaced = best_header(aligned, wanted.role, fit)
        if found := spaced if spaced and _is_whole(spaced) else _editors_export([*grids, *aligned]):
            headed = found
        elif not names:
            raise InputError  # the plants could not be read, and their ids might have shown the header
        else:
            refuse_headless(grids, headed is not None)
    if headed is None:
        raise no_header(source, ["month", *names])
    table = from_grid(headed, faults, captions=bool(month_columns(headed.header, numbered=False)))
    if headed.header is _EDITORS_HEADER:
        table.note("it has no header; each row is read as a name, a year, and January to December")
    return with_rows(table)


def _is_whole(headed: Headed) -> bool:
    return bool(headed.fit.sure) or headed.fit.likely == _WHOLE


def _fit(wanted: Wanted, ids: set[str], cells: list[Any]) -> Fit | None:
    """It is `sure` with a column `month` and one for each id, so that no other layout displaces that one."""
    if len(cells) < 2 or not (is_unnamed(cells[0]) or any(map(has_letter, cells))):
        return None  # numbers can be ids as well as flows, so a row of them alone is no header
    keys, enough = set(map(key, cells)), wanted.enough
    if keys.intersection(MONTH_HEADINGS) - ids and len(keys & ids) >= min(enough, len(ids) or 1):
        return Fit((len(keys & ids.union(MONTH_HEADINGS)),))
    if any(map(spells_date, cells)):
        return None
    dated, yearly = bool(keys.intersection(DATE_HEADINGS)), bool(keys.intersection(YEAR_HEADINGS))
    if month_columns(cells, numbered=yearly and not dated):
        return Fit((), _WHOLE, 2)
    named = len({position for cell in filled(cells) for position in wanted.roster.readings(cell)})
    subject = bool(keys.intersection(wanted.subjects))
    valued = any(word in key(split_unit(c)[0]) for c in cells for word in wanted.words if len(word) > 1)
    if (dated or is_unnamed(cells[0])) and (named >= enough or (subject and valued)):
        return Fit((), _WHOLE, dated)
    if dated or yearly or named:
        return Fit((), named + bool(keys.intersection(MONTH_HEADINGS)), dated + yearly + subject + valued)
    return None


def _editors_export(grids: list[Grid]) -> Headed | None:
    """The operator's flow editor writes no header: each row is a gauge, a year and twelve flows."""
    for grid in grids:
        rows = [filled(cells) for _, cells in grid.top]
        first = next((place for place, cells in enumerate(rows) if len(cells) > 2), len(rows))  # past a title
        if rows[first:] and all(map(_is_gauge_and_year, rows[first : first + 3])):
            return Headed(grid, _EDITORS_HEADER, first, Fit())
    return None


def _is_gauge_and_year(cells: list[Any]) -> bool:
    whole = len(cells) == len(_EDITORS_HEADER) and all(map(possible_values, cells[2:]))
    return whole and not spells_date(cells[0]) and year_of(cells[1]) is not None
