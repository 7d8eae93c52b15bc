"""Finding out which series a table holds, when the table itself defines them (see `schemas.OpenEnded`).

For example, the table of demand defines the areas. A wide table has a column per series, so the ids are its
headings. A long table (a row per date and series) and a table by year (a row per series and year) have the
ids in a column of labels.

Some ids may be known beforehand: for demand, the areas that the case's other tables mention. The argument
`known` has two tests for them. `known.label_keys` holds their spelling keys (see `ltgs.io.spelling`), for an
exact match. `known.scores(label)` also accepts forms like `Sul (MW)`, and is empty if no known id matches.
"""

import re
from typing import Any

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.spelling import clean_id, spelling_key
from ltgs.io.tables.date_columns import DAY_HEADINGS, MONTH_HEADINGS, YEAR_HEADINGS, DateColumns
from ltgs.io.tables.non_data_rows import is_summary
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import OpenEnded
from ltgs.io.tables.series.by_year_layout import ByYearTable
from ltgs.io.tables.series.long_layout import count_dates, find_label_columns
from ltgs.io.tables.series.row_labels import LabelColumns
from ltgs.io.tables.series.series_matching import SeriesMatcher
from ltgs.io.tables.units import split_unit


def discover_ids(
    table: RawTable, known: SeriesMatcher, layout: ByYearTable | DateColumns, options: OpenEnded
) -> list[str]:
    """Return the ids of the table's series, or [] if it holds one series with no name."""
    only_one_allowed = bool(options.refuse_several)  # the field is the error message for several series
    if isinstance(layout, ByYearTable):
        labels = _row_labels(layout.label_columns, known)
    elif label_columns := _label_columns_if_long(table, known, layout):
        labels = _row_labels(label_columns, known)
    elif only_one_allowed or _has_generic_heading(table, known):
        # The headings are not ids here. The one series will be found by a heading such as `demand_mw`, and
        # the other columns will be ignored.
        labels = []
    else:
        labels = _series_headings(table, known, layout)
    ids: dict[str, str] = {}  # {spelling key: the first spelling of that id}
    for label in labels:
        id_ = _id_of(label, known)
        ids.setdefault(spelling_key(id_), id_)
    size_limits.enforce(table.source, len(ids), options.max_series, f"{known.noun}s")
    if len(ids) > 1 and only_one_allowed:
        raise InputError(f"{table.source}: {options.refuse_several.format(count=len(ids))}")
    return list(ids.values())


def _label_columns_if_long(table: RawTable, known: SeriesMatcher, dates: DateColumns) -> LabelColumns:
    """Return the columns of labels, or {} if the table is wide.

    If no date is repeated, the table may be wide, with a column such as `area` that is only a comment. It is
    then taken as long only if no heading names a series and a column of labels names a known id.
    """
    label_columns = find_label_columns(table, known, dates)
    if label_columns and count_dates(table, dates) == len(table.rows):
        if any(map(known.scores, table.other_headings(dates.used))) or _has_generic_heading(table, known):
            return {}
        # With one row per date, a long table would hold one series, so the first row's labels are enough.
        if not any(known.scores(labels[0]) for labels in label_columns.values()):
            return {}
    return label_columns


def _row_labels(label_columns: LabelColumns, known: SeriesMatcher) -> list[str]:
    """Return the distinct labels of the column that names the most known ids, without totals."""
    columns = [list(filter(None, dict.fromkeys(labels))) for labels in label_columns.values()]
    labels = max(columns, key=lambda column: sum(1 for label in column if known.scores(label)), default=[])
    return [label for label in labels if spelling_key(label) in known.label_keys or not is_summary(label)]


def _has_generic_heading(table: RawTable, known: SeriesMatcher) -> bool:
    """Return whether a heading is the table's own name, such as `demand_mw`, which marks a single series."""
    headings = (text for heading in table.header for text in (heading, split_unit(heading).name))
    return spelling_key(known.schema.name) in map(spelling_key, headings)


def _series_headings(table: RawTable, known: SeriesMatcher, dates: DateColumns) -> list[str]:
    """Return the headings that are known ids, or whose columns hold numbers.

    If there are none, return every heading except those of the dates.
    """
    columns = {spelling_key(text): c for c, text in enumerate(table.header) if text and c not in dates.used}
    series = [c for key, c in columns.items() if key in known.label_keys or _is_series(key, table.cells(c))]
    for column in series:
        # A wrong unit of power or energy is refused here, or `load (GWh)` would become an area of that name.
        heading = table.header[column]
        is_power_or_energy = "w" in split_unit(heading).unit.lower()  # the W of kW, MW or GWh
        if is_power_or_energy and not known.scores(heading):
            table.check_unit(column, known.schema.unit)
    return [table.header[column] for column in series or columns.values()]


def _is_series(heading_key: str, cells: list[Any]) -> bool:
    """Return whether the column has numbers, and is not part of a date, a total, or a pandas index."""
    is_date_part = heading_key in (*YEAR_HEADINGS, *MONTH_HEADINGS, *DAY_HEADINGS)
    if is_date_part or re.fullmatch("total(mw)?|unnamed:.*", heading_key):
        return False
    return any(re.match(r"\s*[-+.,]?[0-9]", str(cell)) for cell in cells)


def _id_of(label: str, known: SeriesMatcher) -> str:
    """Drop the label's unit if that leaves a known id, so that `Sul (MW)` is the area `Sul`."""
    bare = split_unit(label).name
    only_bare_is_id = spelling_key(label) not in known.label_keys and spelling_key(bare) in known.label_keys
    return clean_id(bare if only_bare_is_id else label)
