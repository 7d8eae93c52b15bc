"""The table of thermal plants."""

from typing import Any

from ltgs.io import size_limits
from ltgs.io.faults import Faults, quoted
from ltgs.io.spelling import identifier, text
from ltgs.io.tables.monthly import Layout, MonthlyTable
from ltgs.io.tables.resolution import Resolution

_LAYOUT = Layout(
    "thermal",
    ("id",),
    ("cost_per_mwh", "generation_min_mw", "generation_max_mw"),
    required=("cost_per_mwh", "generation_max_mw"),
    texts=("name", "area"),
)


class ThermalTable(MonthlyTable):
    """The units are in the order of their first rows."""

    def __init__(self, source: Any, decimal: str | None, faults: Faults) -> None:
        super().__init__(source, _LAYOUT, decimal, faults)
        keys = self.table.keys(self.found["id"])
        if "total" in keys:
            self.fault(keys.index("total"), "id", "a row of totals would count as a plant; remove it")
        size_limits.enforce(self.table.source, self.count, size_limits.THERMAL_PLANTS, "thermal plants")
        self.ids = tuple(map(identifier, self._agreed("id")))
        self.names = tuple(name or id_ for name, id_ in zip(self._agreed("name"), self.ids, strict=True))
        self._agreed("area")
        resolution = Resolution(self, self.items, [f"thermal plant {id_}" for id_ in self.ids])
        resolution.require("cost_per_mwh", "a thermal plant needs a cost whenever a row applies")
        resolution.require("generation_max_mw", "write 0 for a plant that is out of service")
        resolution.refuse_crossed("generation_min_mw", "generation_max_mw")
        self.timetables = {name: resolution.timetable(name, 0.0) for name in _LAYOUT.numbers}

    def _agreed(self, name: str) -> list[str]:
        """Each unit's text in this column. Any of its rows may give it, but no two differently."""
        agreed = [""] * self.count
        if name not in self.found:
            return agreed
        keys, cells = self.table.keys(self.found[name]), self.table.cells(self.found[name])
        first: dict[int, int] = {}
        for row, unit in enumerate(self.items.tolist()):
            if unit < 0 or not keys[row]:
                continue
            spelt = text(cells[row])
            if keys[first.setdefault(unit, row)] == keys[row]:
                agreed[unit] = min(agreed[unit] or spelt, spelt)
            else:
                earlier = f"{quoted(agreed[unit])} in {self.label(first[unit])}"
                self.fault(row, name, f"{quoted(spelt)} differs from {earlier}, which has the same id")
        return agreed
