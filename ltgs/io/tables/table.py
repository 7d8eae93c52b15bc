"""A table of raw cells under a header, that knows where each cell came from."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ltgs.io.faults import Faults, listed, quoted
from ltgs.io.spelling import key, text
from ltgs.io.tables.grids import Row
from ltgs.io.tables.units import split_unit, unit_of, wrong_unit

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Table:
    source: str
    header: list[str]
    rows: list[Row]
    faults: Faults
    usual_decimal: str | None  # the mark to assume when no number shows it
    above: Sequence[Row] = ()  # the header
    units: Mapping[int, str] = field(default_factory=dict)  # by column, from a row of them

    def fault(self, row: int, column: int, cause: str, kind: str = "") -> None:
        place = f"{self.source}, row {self.rows[row][0]}, column {self.title(column)}"
        self.faults.add(f"{place}: {cause}", f"{self.source}, {kind or f'column {self.title(column)}'}")

    def header_fault(self, cause: str) -> None:
        self.faults.add(f"{self.source}, header: {cause}", f"{self.source}, header")

    def note(self, remark: str) -> None:
        log.warning("note: %s: %s", self.source, remark)

    def warn(self, doubt: str) -> None:
        log.warning("warning: %s: %s", self.source, doubt)

    def title(self, column: int) -> str:
        return quoted(self.header[column]) if self.header[column] else f"{column + 1} (unnamed)"

    def cells(self, column: int) -> list[Any]:
        return [cells[column] for _, cells in self.rows]

    def texts(self, column: int) -> list[str]:
        """The `text` of each cell, worked out once for each spelling."""
        spellings = [cell if isinstance(cell, str) else text(cell) for cell in self.cells(column)]
        texts = {spelling: text(spelling) for spelling in set(spellings)}
        return [texts[spelling] for spelling in spellings]

    def keys(self, column: int) -> list[str]:
        """Likewise its `key`."""
        texts = self.texts(column)
        keys = {spelling: key(spelling) for spelling in set(texts)}
        return [keys[spelling] for spelling in texts]

    def keeping(self, rows: Iterable[int]) -> "Table":
        return replace(self, rows=[self.rows[row] for row in rows])

    def find(self, names: Iterable[str], headings: Mapping[int, str] | None = None) -> dict[str, int]:
        """The position of each of `names` that heads a column, or that is among the `headings` given."""
        wanted = {key(name): name for name in names}
        found: dict[str, int] = {}
        for position, heading in enumerate(self.header) if headings is None else headings.items():
            name = wanted.get(key(heading))
            if name is not None and found.setdefault(name, position) != position:
                columns = f"{found[name] + 1} and {position + 1}"
                self.header_fault(f"column {quoted(name)} is repeated, as columns {columns}")
        return found

    def find_measured(self, names: Collection[str]) -> dict[str, int]:
        """Likewise, where a unit may follow the name. It must be the one that the name implies."""
        found = self.find(names)
        bare = {c: split_unit(heading)[0] for c, heading in enumerate(self.header) if c not in found.values()}
        found |= self.find((name for name in names if name not in found), bare)
        for name, column in found.items():
            self.check_unit(column, unit_of(name), in_heading=column in bare)
        return found

    def check_unit(self, column: int, wanted: str, in_heading: bool = True) -> None:
        given = self.units.get(column, ""), split_unit(self.header[column])[1] * in_heading
        if cause := next(filter(None, (wrong_unit(unit, wanted) for unit in given)), None):
            self.header_fault(f"column {self.title(column)}: {cause}")

    def others(self, used: Collection[int | None]) -> list[str]:
        return [heading for position, heading in enumerate(self.header) if heading and position not in used]

    def warn_ignored(self, headings: list[str]) -> None:
        if headings:
            self.warn(f"ignored the columns {listed(map(quoted, headings))}")
