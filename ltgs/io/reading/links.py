"""The table of links between areas."""

from typing import Any

import numpy as np

from ltgs.io.reading import limits
from ltgs.io.reading.faults import Faults
from ltgs.io.reading.monthly import Layout, MonthlyTable
from ltgs.io.reading.resolution import Resolution
from ltgs.io.reading.spelling import text

ENDS = ("from", "to")
_LAYOUT = Layout("links", ENDS, ("capacity_mw",), required=("capacity_mw",))


class LinkTable(MonthlyTable):
    """The links are in the order of their first rows. `rows` has a row of each."""

    def __init__(self, source: Any, decimal: str | None, faults: Faults) -> None:
        super().__init__(source, _LAYOUT, decimal, faults)
        ends = list(zip(*(self.table.keys(self.found[end]) for end in ENDS), strict=True))
        rows = {}
        for row, (start, end) in enumerate(ends):
            if start and start == end:
                self.fault(row, "to", "the link ends where it starts; it must join two areas")
            elif start and end:
                rows[start, end] = row
        limits.enforce(self.table.source, len(rows), limits.LINKS, "links")
        positions = {pair: position for position, pair in enumerate(rows)}
        self.rows = list(rows.values())
        starts, finishes = (self.table.cells(self.found[end]) for end in ENDS)
        names = [f"the link from {text(starts[row])} to {text(finishes[row])}" for row in self.rows]
        resolution = Resolution(
            self, np.array([positions.get(pair, -1) for pair in ends], dtype=np.int64), names
        )
        resolution.require("capacity_mw", "write 0 for none, or a large number for no limit")
        self.capacity_mw = resolution.timetable("capacity_mw", 0.0)
