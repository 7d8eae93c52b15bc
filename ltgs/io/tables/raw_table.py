"""The raw table on which the readers work: a header, and rows of cells that are not parsed yet.

It remembers where each row came from, so that a fault (an error in the input) can be reported with its file,
row and column.
"""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ltgs.errors import listed
from ltgs.io.faults import Faults, quoted
from ltgs.io.spelling import clean_text, spelling_key
from ltgs.io.tables.cell_grids import Row
from ltgs.io.tables.units import split_unit, unit_mismatch

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RawTable:
    """In the methods, `row` is an index in `rows`, and `column` is an index in `header`."""

    source: str  # the file and sheet, or the DataFrame's name
    header: list[str]
    rows: list[Row]
    faults: Faults
    default_decimal: str | None  # the decimal mark to assume if no number shows which it is
    rows_above_header: Sequence[Row] = ()
    units: Mapping[int, str] = field(default_factory=dict)  # {column: unit}, from a row under the header

    def fault(self, row: int, column: int, cause: str, kind: str = "") -> None:
        """Record a fault in a cell. `kind` groups similar faults, as in `Faults.add`."""
        place = f"{self.source}, row {self.rows[row].number}, column {self.title(column)}"
        self.faults.add(f"{place}: {cause}", f"{self.source}, {kind or f'column {self.title(column)}'}")

    def header_fault(self, cause: str) -> None:
        self.faults.add(f"{self.source}, header: {cause}", f"{self.source}, header")

    def note(self, message: str) -> None:
        """Tell the user of something that was skipped or assumed, and is most likely right."""
        log.warning("note: %s: %s", self.source, message)

    def warn(self, message: str) -> None:
        """Tell the user of something that they should check."""
        log.warning("warning: %s: %s", self.source, message)

    def title(self, column: int) -> str:
        """Return the column's name for a message."""
        return quoted(self.header[column]) if self.header[column] else f"{column + 1} (unnamed)"

    def cells(self, column: int) -> list[Any]:
        return [cells[column] for _, cells in self.rows]

    def texts(self, column: int) -> list[str]:
        """Return the `clean_text` of each cell. For speed, each distinct spelling is cleaned only once."""
        spellings = [cell if isinstance(cell, str) else clean_text(cell) for cell in self.cells(column)]
        texts = {spelling: clean_text(spelling) for spelling in set(spellings)}
        return [texts[spelling] for spelling in spellings]

    def spelling_keys(self, column: int) -> list[str]:
        texts = self.texts(column)
        keys = {spelling: spelling_key(spelling) for spelling in set(texts)}
        return [keys[spelling] for spelling in texts]

    def select_rows(self, rows: Iterable[int]) -> "RawTable":
        return replace(self, rows=[self.rows[row] for row in rows])

    def find_columns(self, names: Iterable[str], headings: Mapping[int, str] | None = None) -> dict[str, int]:
        """Return {name: column} for the `names` that are in the header. Record a fault if one is there twice.

        If `headings` is given, as {column: heading}, it is searched instead of the header.
        """
        name_by_key = {spelling_key(name): name for name in names}
        found: dict[str, int] = {}
        for column, heading in enumerate(self.header) if headings is None else headings.items():
            name = name_by_key.get(spelling_key(heading))
            if name is not None and found.setdefault(name, column) != column:
                both = f"{found[name] + 1} and {column + 1}"
                self.header_fault(f"column {quoted(name)} is repeated, as columns {both}")
        return found

    def check_unique_heading(self, heading: str) -> None:
        """Record a fault if two columns have this heading."""
        self.find_columns([heading])

    def check_unit(self, column: int, expected: str, in_heading: str | None = None) -> None:
        """Record a fault if the row of units or the heading gives another unit.

        `in_heading` is the heading's unit, or "" if it has none. By default it is split off the heading.
        """
        if in_heading is None:
            in_heading = split_unit(self.header[column]).unit
        cause = unit_mismatch(self.units.get(column, ""), expected) or unit_mismatch(in_heading, expected)
        if cause:
            self.header_fault(f"column {self.title(column)}: {cause}")

    def other_headings(self, used: Collection[int | None]) -> list[str]:
        """Return the headings of the named columns that are not among the `used` ones."""
        return [heading for column, heading in enumerate(self.header) if heading and column not in used]

    def warn_ignored(self, headings: list[str]) -> None:
        if headings:
            self.warn(f"ignored the columns {listed(map(quoted, headings))}")
