"""The table of links between areas (links.csv), which has one or more rows for each one-way link."""

from typing import Any

from ltgs.io import size_limits
from ltgs.io.case_format.monthly_schema import monthly_schema
from ltgs.io.case_format.row_precedence import RowPrecedence
from ltgs.io.faults import Faults
from ltgs.io.tables import read_table
from ltgs.model.value_checks import LINK_RULES

_SCHEMA = monthly_schema(
    "links", key=("from", "to"), numbers=("capacity_mw",), required=("capacity_mw",), rules=LINK_RULES
)


class LinkTable:
    """The checked table. The links are in order of first appearance, and `rows` has the last row of each."""

    def __init__(self, source: Any, decimal: str | None, faults: Faults) -> None:
        self.table = table = read_table(source, _SCHEMA, faults, decimal)
        size_limits.enforce(table.source, table.item_count, size_limits.LINKS, "links")
        link_of_row = table.items.copy()  # -1 if the row names no valid link
        self.rows = list({link: row for row, link in enumerate(link_of_row.tolist()) if link >= 0}.values())
        ends = zip(table.spelling_keys("from"), table.spelling_keys("to"), strict=True)
        for row, (start, end) in enumerate(ends):
            if start and start == end:
                table.fault(row, "to", "the link ends where it starts; it must join two areas")
                link_of_row[row] = -1
        from_areas, to_areas = table.texts("from"), table.texts("to")
        names = [f"the link from {from_areas[row]} to {to_areas[row]}" for row in self.rows]
        precedence = RowPrecedence(table, link_of_row, names)
        precedence.require("capacity_mw", "write 0 for none, or a large number for no limit")
        self.capacity_mw = precedence.timetable("capacity_mw", 0.0)
