"""Matching a table's labels to the series that a `SeriesSchema` asks for, and checking the matches.

A label is a heading or a cell that names an item: a plant or an area. A gauge is a flow station. Gauges have
their own numbers, which are easy to mistake for the ids of plants.
"""

import re
from collections.abc import Collection, Mapping, Sequence

from ltgs.errors import listed
from ltgs.io.faults import quoted
from ltgs.io.spelling import spelling_key
from ltgs.io.tables.label_matching import LabelMatcher
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import SeriesSchema

_GAUGES_IN_A_DECK = (320, 600)  # the input files (deck) of NEWAVE have either 320 or 600 gauges


class SeriesMatcher(LabelMatcher):
    """A matcher for the schema's items, each of which has one series."""

    def __init__(self, schema: SeriesSchema) -> None:
        super().__init__(schema.items)
        self.schema = schema
        self.label_keys = set(map(spelling_key, self.expected_labels))
        # How many items a header or a column must name, to show that it holds the labels.
        self.matches_needed = 1 if schema.open_ended else max(len(self.ids), 1)

    def warn_of_doubtful_matches(
        self, table: RawTable, labels: Mapping[int, Sequence[str]], gauge_labels: set[str]
    ) -> None:
        """Warn of names that differ, and of plant ids that were matched to the numbers of gauges.

        `labels` has the labels matched to each item, and `gauge_labels` all the table's labels of gauges.
        If every gauge was matched, the table was made for this case, and its numbers are trusted.
        """
        unconfirmed = [  # the items with no gauge, and no name with which to check the match
            item
            for item in labels
            if item not in self.gauges and not self.compare_names(table, item, labels[item])
        ]
        numbered = [i for i in unconfirmed if self.ids[i].isdigit() and gauge_labels.intersection(labels[i])]
        if self.schema.flow_kind and numbered and gauge_labels.difference(*labels.values()):
            table.warn(
                f"ids were matched to gauge numbers, for {listed(map(self.describe, numbered))}; a plant's "
                "gauge need not have its number, so give it in a column 'gauge' of the plants' table"
            )

    def report_missing(self, table: RawTable, found: Collection[int], complaint: str) -> None:
        """Record a fault, which begins with `complaint`, for each item that is not among those `found`."""
        for item, id_ in enumerate(self.ids):
            if item not in found:
                gauge = f", whose gauge is {quoted(self.gauges[item])}" if item in self.gauges else ""
                table.header_fault(f"{complaint} for {self.schema.description} {quoted(id_)}{gauge}")


def labels_of_gauges(heading: str, labels: Collection[str]) -> set[str]:
    """Return the labels that seem to name gauges (flow stations) rather than plants.

    These are labels like `FURNAS (6)`, and also plain numbers if their heading is one like `Posto` or if
    there are as many as a deck has.
    """
    numbers = {label for label in labels if spelling_key(label).isdigit()}
    gauges = {label for label in labels if re.match(r"\D.*\([0-9]+\)", label)}
    if re.search("gauge|posto|estacao|estacion", spelling_key(heading)) or len(numbers) in _GAUGES_IN_A_DECK:
        gauges |= numbers
    return gauges
