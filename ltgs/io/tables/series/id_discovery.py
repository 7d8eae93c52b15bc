"""Finding out which series an open-ended table holds, such as the areas in a table of demand.

The known ids are those of the schema's `items`: for demand, the areas that the case's other tables mention.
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
    """Return the ids that label the table's rows or head its columns, or [] for one series with no name."""
    if isinstance(layout, ByYearTable):
        labels = _row_labels(layout.label_columns, known)
    elif label_columns := _label_columns_if_long(table, known, layout):
        labels = _row_labels(label_columns, known)
    elif options.refuse_several or _has_unnamed_series(table, known):
        labels = []
    else:
        labels = _series_headings(table, known, layout)
    ids: dict[str, str] = {}
    for label in labels:
        id_ = _id_of(label, known)
        ids.setdefault(spelling_key(id_), id_)
    size_limits.enforce(table.source, len(ids), options.max_series, f"{known.noun}s")
    if len(ids) > 1 and options.refuse_several:
        raise InputError(f"{table.source}: {options.refuse_several.format(count=len(ids))}")
    return list(ids.values())


def _label_columns_if_long(table: RawTable, known: SeriesMatcher, dates: DateColumns) -> LabelColumns:
    """Return the columns of labels, or {} if the table is wide.

    If no date is repeated, a column such as `area` may be a mere remark. It then counts only if it names a
    known id and no heading names a series.
    """
    label_columns = find_label_columns(table, known, dates)
    if label_columns and count_dates(table, dates) == len(table.rows):
        headed = any(map(known.scores, table.other_headings(dates.used))) or _has_unnamed_series(table, known)
        if headed or not any(known.scores(labels[0]) for labels in label_columns.values()):
            return {}
    return label_columns


def _row_labels(label_columns: LabelColumns, known: SeriesMatcher) -> list[str]:
    """Return the distinct labels of the column that names the most known ids, without totals."""
    columns = [list(filter(None, dict.fromkeys(labels))) for labels in label_columns.values()]
    labels = max(columns, key=lambda labels: sum(1 for label in labels if known.scores(label)), default=[])
    return [label for label in labels if spelling_key(label) in known.label_keys or not is_summary(label)]


def _has_unnamed_series(table: RawTable, known: SeriesMatcher) -> bool:
    """Return whether a column is headed by the table's own name, such as `demand_mw`."""
    headings = (text for heading in table.header for text in (heading, split_unit(heading).name))
    return spelling_key(known.schema.name) in map(spelling_key, headings)


def _series_headings(table: RawTable, known: SeriesMatcher, dates: DateColumns) -> list[str]:
    """Return the headings that are known ids or stand over numbers. If there are none, return them all."""
    columns = {spelling_key(text): c for c, text in enumerate(table.header) if text and c not in dates.used}
    series = [c for key, c in columns.items() if key in known.label_keys or _is_series(key, table.cells(c))]
    for column in series:
        # A wrong unit of power or energy is refused here, or `load (GWh)` would become an area of that name.
        heading = table.header[column]
        if "w" in split_unit(heading).unit.lower() and not known.scores(heading):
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
    has_unit = spelling_key(label) not in known.label_keys and spelling_key(bare) in known.label_keys
    return clean_id(bare if has_unit else label)
