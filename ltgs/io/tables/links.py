"""The table of links between areas."""

from typing import Any

from ltgs.io import size_limits
from ltgs.io.faults import Faults
from ltgs.io.tables.monthly import Layout, MonthlyTable
from ltgs.io.tables.resolution import Resolution

ENDS = ("from", "to")
_LAYOUT = Layout("links", ENDS, ("capacity_mw",), required=("capacity_mw",))


class LinkTable(MonthlyTable):
    """The links are in the order of their first rows. `rows` has a row of each."""

    def __init__(self, source: Any, decimal: str | None, faults: Faults) -> None:
        super().__init__(source, _LAYOUT, decimal, faults)
        size_limits.enforce(self.table.source, self.count, size_limits.LINKS, "links")
        starts, ends = (self.table.texts(self.found[end]) for end in ENDS)
        self.rows = list({link: row for row, link in enumerate(self.items.tolist()) if link >= 0}.values())
        for row, (start, end) in enumerate(zip(*(self.table.keys(self.found[e]) for e in ENDS), strict=True)):
            if start and start == end:
                self.fault(row, "to", "the link ends where it starts; it must join two areas")
                self.items[row] = -1
        names = [f"the link from {starts[row]} to {ends[row]}" for row in self.rows]
        resolution = Resolution(self, self.items, names)
        resolution.require("capacity_mw", "write 0 for none, or a large number for no limit")
        self.capacity_mw = resolution.timetable("capacity_mw", 0.0)
