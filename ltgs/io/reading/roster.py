"""Cells that name a plant or an area."""

from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np
from numpy.typing import NDArray

from ltgs.io.reading.faults import LISTED_PER_KIND, quoted
from ltgs.io.reading.spelling import key, text
from ltgs.io.reading.table import Table

_CHOICES_LISTED = 12


class Roster:
    """Plants or areas, by position. `aliases` are other names that help only to suggest the right one."""

    def __init__(self, what: str, names: Mapping[int, str], aliases: Mapping[int, str] | None = None) -> None:
        self.names = names
        self._what = what
        self._positions = {key(name): position for position, name in names.items()}
        self._guesses = {key(name): position for position, name in (aliases or {}).items()} | self._positions

    def positions(self, table: Table, column: int) -> NDArray[np.int64]:
        """The position that each row names, or -1 if its cell is empty or faulty."""
        positions = np.array([self._positions.get(name, -1) for name in table.keys(column)], dtype=np.int64)
        cells = table.cells(column)
        unknown = [row for row in np.flatnonzero(positions < 0).tolist() if text(cells[row])]
        for count, row in enumerate(unknown):
            hint = self._hint(cells[row]) if count < LISTED_PER_KIND else ""  # the rest are only counted
            table.fault(row, column, f"unknown {self._what} {quoted(text(cells[row]))}. {hint}")
        return positions

    def _hint(self, cell: object) -> str:
        if not key(cell).isdigit() and (close := get_close_matches(key(cell), self._guesses, n=1)):
            return f"Did you mean {quoted(self.names[self._guesses[close[0]]])}?"
        names = list(self.names.values())
        return f"Choose from: {', '.join(names[:_CHOICES_LISTED])}{', ..' * (len(names) > _CHOICES_LISTED)}."
