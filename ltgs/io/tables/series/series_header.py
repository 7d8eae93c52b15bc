"""Finding the header of a table of series, before its layout is known.

The layouts (wide, long and by year) are defined in `ltgs.io.tables.series`. A schema is `open_ended` if the
table itself defines which series there are, as the table of demand defines the areas.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.io.months import year_of
from ltgs.io.spelling import has_letter, spelling_key
from ltgs.io.tables.cell_grids import CellGrid, filled_cells, read_grids, split_at_spaces
from ltgs.io.tables.date_columns import (
    DATE_HEADINGS,
    MONTH_HEADINGS,
    YEAR_HEADINGS,
    is_unnamed,
    twelve_month_columns,
)
from ltgs.io.tables.header_search import (
    FoundHeader,
    HeaderScore,
    best_header,
    no_header_error,
    require_rows,
    table_from_frame,
    table_under,
)
from ltgs.io.tables.number_cells import number_readings
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import SeriesSchema
from ltgs.io.tables.series.series_matching import SeriesMatcher
from ltgs.io.tables.series.unsupported_layouts import is_clearly_date, refuse_transposed_or_headerless
from ltgs.io.tables.units import split_unit

_COMPLETE = 1_000_000  # the `weak` score of a header that has every column that its layout needs
# The flow editor of Brazil's system operator (ONS) exports rows with these columns, but no header.
_FLOW_EDITOR_HEADER = "gauge year jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


def find_series_table(source: Any, schema: SeriesSchema, faults: Faults) -> RawTable:
    if schema.open_ended:  # a single series may have the table's own name, `demand_mw`, as its heading
        schema = replace(schema, items=replace(schema.items, ids=[schema.name, *schema.items.ids]))
    matcher = SeriesMatcher(schema)
    if not isinstance(source, Path):
        index_names = _index_names(source, matcher)
        return require_rows(table_from_frame(source, schema.name, index_names, faults, matcher.scores))
    header = _find_header(read_grids(source), matcher)
    if header is None:
        raise no_header_error(source, ["month", *matcher.expected_labels])
    by_year = bool(twelve_month_columns(header.cells, allow_numbers=False))
    table = table_under(header, faults, allow_captions=by_year, is_label=matcher.scores)
    if header.cells is _FLOW_EDITOR_HEADER:
        table.note("it has no header; each row is read as a name, a year, and January to December")
    return require_rows(table)


def _index_names(frame: Any, matcher: SeriesMatcher) -> list[str]:
    """Return the names under which a level of a DataFrame's index counts as a column."""
    names = [*matcher.expected_labels, *YEAR_HEADINGS]
    has_months = not set(map(spelling_key, getattr(frame, "columns", ()))).isdisjoint(MONTH_HEADINGS)
    if matcher.schema.open_ended and has_months:
        return names  # an index called `id`, say, would be taken for one more series
    return [*names, *DATE_HEADINGS, *matcher.schema.label_headings]


def _find_header(grids: list[CellGrid], matcher: SeriesMatcher) -> FoundHeader | None:
    """Try the usual delimiters, then columns aligned with spaces, then the flow editor's export."""
    name, score_row = matcher.schema.name, partial(_score_row, matcher)
    header = best_header(grids, name, score_row)
    if header and (_is_complete(header) or set(map(spelling_key, header.cells)).intersection(DATE_HEADINGS)):
        return header
    spaced_grids = [split_at_spaces(grid) for grid in grids[:1] if grid.delimiter]
    spaced = best_header(spaced_grids, name, score_row)
    if spaced and _is_complete(spaced):
        return spaced
    if exported := _flow_editor_export([*grids, *spaced_grids]):
        return exported
    if not matcher.ids:
        raise InputError  # the table of plants could not be read, and its ids might have revealed the header
    refuse_transposed_or_headerless(grids, has_partial_header=header is not None)
    return header


def _is_complete(header: FoundHeader) -> bool:
    return bool(header.score.strong) or header.score.weak == _COMPLETE


def _score_row(matcher: SeriesMatcher, cells: list[Any]) -> HeaderScore | None:
    """Score a row as the header of any layout. The standard one, `month` and a column per id, beats all."""
    if len(cells) < 2 or not (is_unnamed(cells[0]) or any(map(has_letter, cells))):
        return None  # a row of numbers alone could be ids, but it is more likely to be values
    schema, ids, keys = matcher.schema, matcher.label_keys, set(map(spelling_key, cells))
    has_month = bool(keys.intersection(MONTH_HEADINGS) - ids)  # a plant called `Data` is not a date
    ids_needed = min(matcher.matches_needed, len(ids) or 1)  # plants that share a gauge share one column
    if has_month and len(keys & ids) >= ids_needed:
        return HeaderScore(strong=(len(keys & ids.union(MONTH_HEADINGS)),))
    if any(map(is_clearly_date, cells)):
        return None
    has_date, has_year = bool(keys.intersection(DATE_HEADINGS)), bool(keys.intersection(YEAR_HEADINGS))
    if twelve_month_columns(cells, allow_numbers=has_year and not has_date):
        return HeaderScore(weak=_COMPLETE, tie_break=2)
    items_named = len({item for cell in filled_cells(cells) for item in matcher.scores(cell)})
    has_labels = bool(keys.intersection(schema.label_headings))
    bare_keys = (spelling_key(split_unit(cell).name) for cell in cells)
    # A word of one letter, such as `q`, is left out here, because too many headings contain it.
    has_values = any(word in key for key in bare_keys for word in schema.value_headings if len(word) > 1)
    is_wide_or_long = items_named >= matcher.matches_needed or (has_labels and has_values)
    if is_wide_or_long and (has_date or is_unnamed(cells[0])):
        return HeaderScore(weak=_COMPLETE, tie_break=1 if has_date else 0)
    if has_date or has_year or items_named:
        matches = items_named + 1 if keys.intersection(MONTH_HEADINGS) else items_named
        return HeaderScore(weak=matches, tie_break=[has_date, has_year, has_labels, has_values].count(True))
    return None


def _flow_editor_export(grids: list[CellGrid]) -> FoundHeader | None:
    """Supply the header if the first three rows, after any title, are each a gauge, a year and 12 flows."""
    for grid in grids:
        rows = [filled_cells(cells) for _, cells in grid.top_rows]
        first = next((row for row, cells in enumerate(rows) if len(cells) > 2), len(rows))
        if rows[first:] and all(map(_is_flow_editor_row, rows[first : first + 3])):
            return FoundHeader(grid, _FLOW_EDITOR_HEADER, first, HeaderScore())
    return None


def _is_flow_editor_row(cells: list[Any]) -> bool:
    has_twelve_flows = len(cells) == len(_FLOW_EDITOR_HEADER) and all(map(number_readings, cells[2:]))
    return has_twelve_flows and not is_clearly_date(cells[0]) and year_of(cells[1]) is not None
