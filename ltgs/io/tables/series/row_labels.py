"""Grouping a table's rows by series, in the layouts where a label in each row names its plant or area.

These are the long layout (a row per date and series) and the layout by year (a row per series and year). An
item is a plant or an area, given by its index in `matcher.ids`.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ltgs.errors import listed
from ltgs.io.faults import quoted
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.label_matching import group_by_spelling
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.series.series_matching import SeriesMatcher, labels_of_gauges
from ltgs.io.tables.units import unit_mismatch

LabelColumns = Mapping[int, list[str]]  # {column: each row's label in it}


class _Match(NamedTuple):
    column: int
    label: str
    rows: list[int]


def group_rows(
    table: RawTable, matcher: SeriesMatcher, label_columns: LabelColumns
) -> tuple[RawTable, dict[int, range]]:
    """Return a table of only the matched rows, ordered by item, and {item: the range of its rows there}."""
    matches = _match_labels(table, matcher, label_columns)
    kept: list[int] = []
    ranges = {}
    for item, match in matches.items():
        ranges[item] = range(len(kept), len(kept) + len(match.rows))
        kept += match.rows
    used, by_row = set(kept), list(zip(*label_columns.values(), strict=True))
    # A row may have several labels, such as a code and a name. The warning shows the longest.
    ignored = dict.fromkeys(max(labels, key=len) for row, labels in enumerate(by_row) if row not in used)
    if ignored:
        table.warn(f"ignored the rows of {listed(quoted(name) if name else 'no name' for name in ignored)}")
    if not table.faults:
        columns = {match.column for match in matches.values()}
        gauges = {g for c in columns for g in labels_of_gauges(table.header[c], set(label_columns[c]))}
        labels = {item: by_row[match.rows[0]] for item, match in matches.items()}
        matcher.warn_of_doubtful_matches(table, labels, gauges)
    return table.select_rows(kept), ranges


def _match_labels(table: RawTable, matcher: SeriesMatcher, label_columns: LabelColumns) -> dict[int, _Match]:
    """Return {item: its match}. If several columns name an item, as by code and by name, they must agree."""
    unit = matcher.schema.unit
    matches: dict[int, _Match] = {}
    for column, labels in label_columns.items():
        groups = group_by_spelling(dict(enumerate(labels)))
        first_labels = {rows[0]: labels[rows[0]] for rows in groups.values()}
        for item, row in matcher.best_labels(table, first_labels, unit, "rows of").items():
            match = _Match(column, labels[row], groups[spelling_key(labels[row])])
            earlier = matches.setdefault(item, match)
            if earlier.rows != match.rows:
                both = (f"{quoted(m.label)} in column {table.title(m.column)}" for m in (earlier, match))
                conflict = f"{matcher.describe(item)} could be {' or '.join(both)}"
                table.header_fault(f"{conflict}; {matcher.conflict_advice}")
    owners: dict[int, int] = {}  # {row: the first item matched to it}; items with a gauge may share rows
    for item, (column, label, rows) in sorted(matches.items()):
        owner = item if item in matcher.gauges else owners.setdefault(rows[0], item)
        if cause := unit_mismatch(matcher.split_unit(label).unit, unit):
            table.fault(rows[0], column, cause)
        elif owner != item and matches[owner].column != column:
            cause = f"the row could be {matcher.describe(owner)} or {matcher.describe(item)}"
            table.fault(rows[0], column, cause)
    matcher.report_missing(table, matches, "there are no rows")
    return dict(sorted(matches.items()))
