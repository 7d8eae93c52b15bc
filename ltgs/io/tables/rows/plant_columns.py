"""Matching headings to plants, in a table of rows that has a column of flows for each plant.

A heading names a plant as in the wide layout of inflows: by its id or name, or by its gauge (flow station) if
it has one. A table that has exactly a column for each id is accepted too, whatever the gauges are.
"""

from collections.abc import Collection
from dataclasses import replace
from difflib import get_close_matches

from ltgs.io.faults import quoted
from ltgs.io.spelling import spelling_key, unescape_formula
from ltgs.io.tables.date_columns import MONTH_HEADINGS, is_unnamed
from ltgs.io.tables.label_matching import LabelMatcher
from ltgs.io.tables.number_cells import number_readings
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import Items, SeriesSchema
from ltgs.io.tables.series.series_matching import SeriesMatcher, labels_of_gauges

_UNIT = "m³/s"


def match_plant_columns(
    table: RawTable, plants: Items, taken: Collection[int], absent_keys: Collection[str]
) -> tuple[dict[int, int], list[int]]:
    """Return {plant: its column}, and the columns of unknown plants. Report those, and the missing plants.

    The columns in `taken` have another meaning. Any other column of numbers is taken to be a plant's, unless
    it holds months, or its heading is a misspelling of one of the `absent_keys`.
    """
    labels = {c: unescape_formula(text) for c, text in enumerate(table.header) if text and c not in taken}
    of_flows = {c: label for c, label in labels.items() if _may_hold_flows(table, c, absent_keys)}
    without_gauges = replace(plants, gauges=())
    if plants.gauges and not _fits(plants, of_flows.values()) and _fits(without_gauges, of_flows.values()):
        plants = without_gauges
    matcher = SeriesMatcher(SeriesSchema("flows", plants, "the flows of plant", _UNIT))
    columns = matcher.best_labels(table, labels, _UNIT, "column")
    matched = {plant: [labels[column]] for plant, column in columns.items()}
    matcher.warn_of_doubtful_matches(table, matched, labels_of_gauges("", labels.values()))
    for column in columns.values():
        table.check_unit(column, _UNIT, matcher.split_unit(labels[column]).unit)
    unknown = sorted(of_flows.keys() - columns.values())
    for column in unknown:
        label = labels[column]
        if named := list(matcher.scores(label)):
            table.header_fault(f"{quoted(label)} is a second column for {matcher.describe(named[0])}")
        else:
            table.header_fault(f"unknown plant {quoted(label)}. {matcher.suggestion(label)}")
    matcher.report_missing(table, columns, "there is no column")
    return columns, unknown


def _may_hold_flows(table: RawTable, column: int, absent_keys: Collection[str]) -> bool:
    key = spelling_key(table.header[column])
    if is_unnamed(table.header[column]) or key in MONTH_HEADINGS:
        return False
    is_misspelt_key = get_close_matches(key, absent_keys, n=1, cutoff=0.8)
    return not is_misspelt_key and any(map(number_readings, table.cells(column)))


def _fits(plants: Items, labels: Collection[str]) -> bool:
    """Return whether every label names a plant, and every plant is named."""
    named = list(map(LabelMatcher(plants).scores, labels))
    return all(named) and len(set().union(*named)) == len(plants.ids)
