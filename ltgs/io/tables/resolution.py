"""From rows to timetables: cell by cell, the more specific row wins."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ltgs.io.tables.monthly import MonthlyTable
from ltgs.io.tables.occasions import ALWAYS, UNREADABLE, describe
from ltgs.model.production import Array
from ltgs.model.timetable import Timetable

Indices = NDArray[np.int64]


class Resolution:
    """Which row gives each number in each slot.

    A slot is an item in a month of the year, or on a date for which it has a row. No other month differs
    from these, so what holds in every slot holds in any window. The yearly slots come first.
    """

    def __init__(self, table: MonthlyTable, items: Indices, names: Sequence[str]) -> None:
        """`items` has each row's position in `names`, or -1 if that is unknown."""
        usable = (items >= 0) & (table.occasions != UNREADABLE) & table.sound_header
        self._table, self._names, self._count = table, names, max(len(names), 1)
        self._codes = table.occasions * self._count + items
        self._slots = np.union1d(np.arange(12 * len(names)), self._codes[usable & (table.occasions >= 12)])
        self._occasions, self.items = np.divmod(self._slots, self._count)
        self._applying = self._winners(np.flatnonzero(usable))
        self._doubtful = np.isin(self.items, items[~usable])  # a faulty row may have been meant for these
        self.rows = {}
        for name in table.numbers:
            given = np.flatnonzero(usable & table.filled[name])
            self._refuse_repeats(name, given, items)
            self.rows[name] = self._winners(given)

    def values(self, name: str, otherwise: Array | float = np.nan) -> Array:
        """By slot, with `otherwise` where no row gives one."""
        rows = self.rows[name]
        return np.where(rows < 0, otherwise, np.append(self._table.numbers[name], np.nan)[rows])

    def timetable(self, name: str, otherwise: float) -> Timetable:
        values, yearly = self.values(name, otherwise), 12 * len(self._names)
        dates = np.datetime64("0000-01") + self._occasions[yearly:]
        return Timetable(values[:yearly].reshape(12, -1), dates, self.items[yearly:], values[yearly:])

    def require(self, name: str, advice: str) -> None:
        """An item to which a row applies needs this number."""
        lacking = (self._applying >= 0) & (self.rows[name] < 0)
        for slot in self._first_slots(lacking, self._applying):
            cause = f"the cell is empty, and no other row gives it for {self._place(slot)}; {advice}"
            self._table.fault(self._applying[slot], name, cause)

    def refuse_crossed(self, low: str, high: str, own: dict[str, Array] | None = None) -> None:
        """No minimum may be above its maximum. `own` has each item's values in the table of plants."""
        value = {n: self.values(n, own[n][self.items] if own else np.nan) for n in (low, high)}
        stated = (self.rows[low] >= 0) | (self.rows[high] >= 0)
        for slot in self._first_slots(stated & (value[low] > value[high]), self.rows[low], self.rows[high]):
            name, other, side = (low, high, "above") if self.rows[low][slot] >= 0 else (high, low, "below")
            row = self.rows[other][slot]
            origin = self._table.label(row) if row >= 0 else "the table of plants"
            self._table.fault(
                self.rows[name][slot],
                name,
                f"{value[name][slot]:.10g} is {side} {other}, which is {value[other][slot]:.10g} "
                f"by {origin}, for {self._place(slot)}",
            )

    def _winners(self, rows: Indices) -> Indices:
        """The most specific of `rows` in each slot, or -1."""
        winners = np.full(len(self._slots), -1)
        codes, occasions = self._codes[rows], self._table.occasions[rows]
        always, yearly = occasions == ALWAYS, 12 * len(self._names)
        winners[:yearly].reshape(12, -1)[:, codes[always] % self._count] = rows[always]
        for level in (~always & (occasions < 12), occasions >= 12):
            winners[self._slots.searchsorted(codes[level])] = rows[level]
            inherited = winners[self._slots % (12 * self._count)]
            winners = np.where(winners < 0, inherited, winners)
        return winners

    def _refuse_repeats(self, name: str, rows: Indices, items: Indices) -> None:
        first: dict[int, int] = {}
        for row, code in zip(rows.tolist(), self._codes[rows].tolist(), strict=True):
            if first.setdefault(code, row) != row:
                place = f"{self._names[items[row]]} in {describe(self._table.occasions[row])}"
                cause = f"{self._table.label(first[code])} also gives it for {place}; keep only one"
                self._table.fault(row, name, cause)

    def _first_slots(self, wrong: NDArray[np.bool_], *rows: Indices) -> Iterator[int]:
        """Of the wrong slots that the same rows decide, the first."""
        seen = set()
        for slot in np.flatnonzero(wrong & ~self._doubtful).tolist():
            if (deciding := tuple(winners[slot] for winners in rows)) not in seen:
                seen.add(deciding)
                yield slot

    def _place(self, slot: int) -> str:
        return f"{self._names[self.items[slot]]} in {describe(self._occasions[slot])}"
