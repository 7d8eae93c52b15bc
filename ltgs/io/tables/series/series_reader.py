"""The steps that turn a file or a DataFrame into the `SeriesTable` of a `SeriesSchema`.

The layouts (wide, long and by year) are defined in `ltgs.io.tables.series`.
"""

from dataclasses import replace
from typing import Any

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.clean_tables import SeriesTable
from ltgs.io.tables.date_columns import YEAR_HEADINGS, DateColumns, find_date_columns, twelve_month_columns
from ltgs.io.tables.header_search import require_rows
from ltgs.io.tables.non_data_rows import drop_summary_rows
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import Items, OpenEnded, SeriesSchema
from ltgs.io.tables.series.by_year_layout import ByYearTable, arrange_by_year, read_by_year
from ltgs.io.tables.series.dated_values import monthly_series, step_in_days, warn_of_final_zeros
from ltgs.io.tables.series.id_discovery import discover_ids
from ltgs.io.tables.series.long_layout import find_label_columns, read_long
from ltgs.io.tables.series.series_header import find_series_table
from ltgs.io.tables.series.series_matching import SeriesMatcher
from ltgs.io.tables.series.unsupported_layouts import refuse_undated, refuse_unsupported_rows
from ltgs.io.tables.series.wide_layout import read_wide
from ltgs.model.case import Series


def read_series(source: Any, schema: SeriesSchema, faults: Faults, decimal: str | None) -> SeriesTable:
    table = find_series_table(source, schema, faults)
    matcher = SeriesMatcher(schema)
    layout = _find_layout(table, matcher)

    ids = list(schema.items.ids)
    if schema.open_ended:  # the table itself defines which series there are
        ids = discover_ids(table, matcher, layout, schema.open_ended)
        matcher = SeriesMatcher(_with_ids(schema, ids, schema.open_ended))
        if not ids and isinstance(layout, ByYearTable):  # an empty column `area` no longer holds labels
            layout = arrange_by_year(table, matcher, layout.month_columns)

    series = None
    with faults.caught():
        if isinstance(layout, ByYearTable):
            series = _series_by_year(layout, matcher, decimal)
        else:
            series = _series_by_date(table, layout, matcher, decimal)
    return SeriesTable(table.source, ids, series)


def _with_ids(schema: SeriesSchema, ids: list[str], options: OpenEnded) -> SeriesSchema:
    """Return the schema that asks for the discovered series or, if there are none, for one unnamed series."""
    if ids:
        return replace(schema, items=Items(schema.items.noun, ids))
    unnamed = Items(schema.items.noun, [schema.name])
    return replace(schema, items=unnamed, description=options.unnamed_description, label_headings=())


def _find_layout(table: RawTable, matcher: SeriesMatcher) -> ByYearTable | DateColumns:
    """Return the arranged table if it is by year. Otherwise it is wide or long: return its date columns."""
    dates = find_date_columns(table, reserved=matcher.label_keys)
    only_years = dates is None and not set(map(spelling_key, table.header)).isdisjoint(YEAR_HEADINGS)
    months = twelve_month_columns(table.header, allow_numbers=only_years)
    # Twelve columns named like months could also be plants. The table is then by year only if it has a column
    # of years and none of dates.
    if months and (only_years or spelling_key(table.header[months[0]]) not in matcher.label_keys):
        return arrange_by_year(table, matcher, months)
    return dates or refuse_undated(table)


def _series_by_year(layout: ByYearTable, matcher: SeriesMatcher, decimal: str | None) -> Series:
    if not matcher.ids:
        raise InputError  # the table of plants could not be read, so no row can be matched
    table, parts = read_by_year(layout, matcher, decimal)
    if matcher.schema.warn_of_final_zeros == "by_year":
        warn_of_final_zeros(table, parts)
    return monthly_series(table, layout.year_column, parts, matcher.schema.items)


def _series_by_date(
    table: RawTable, dates: DateColumns, matcher: SeriesMatcher, decimal: str | None
) -> Series:
    table = require_rows(drop_summary_rows(table, dates.used))
    headings_name_series = any(map(matcher.scores, table.other_headings(dates.used)))
    label_columns = {} if headings_name_series else find_label_columns(table, matcher, dates)
    refuse_unsupported_rows(table, dates, headings_name_series or not matcher.ids)
    if not label_columns:
        parts = [read_wide(table, matcher, dates, decimal)]
    elif matcher.ids:
        table, parts = read_long(table, matcher, dates, label_columns, decimal)
    else:
        raise InputError  # the table of plants could not be read, so no row can be matched
    if matcher.schema.warn_of_final_zeros == "daily" and parts and step_in_days(parts[0].dates):
        warn_of_final_zeros(table, parts)
    return monthly_series(table, dates.date, parts, matcher.schema.items)
