"""Turning the rows of limits, thermal plants or links into timetables.

A row applies always, in one month of every year, or in one dated month. For each number separately, the most
specific row that gives it wins. A `Timetable` holds the outcome: one column's value for any item and month.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ltgs.io.months import ALWAYS, UNREADABLE, describe_month
from ltgs.io.tables import RowTable
from ltgs.model.production import Array
from ltgs.model.timetable import Timetable
from ltgs.model.value_checks import RANGE_RULES

Indices = NDArray[np.int64]


class RowPrecedence:
    """Works out which row gives each number in each slot, and reports rows that conflict.

    A slot is a pair of a month and an item (a plant or a link). Every item has twelve yearly slots, January
    to December, and a dated slot for each date on which it has a row. Any other date takes the values of the
    yearly slot for its month, so a check that passes in every slot passes in any window of months.

    A pair is coded as month × (number of items) + item, with the month as in `ltgs.io.months`. The slots are
    sorted by code, so the yearly slots come first, and the index of each is its code.
    """

    def __init__(self, table: RowTable, item_of_row: Indices, item_names: Sequence[str]) -> None:
        """`item_of_row` has each row's index in `item_names`, or -1 if its item is unknown."""
        self._table, self._item_names = table, item_names
        self._item_count, self._yearly_count = max(len(item_names), 1), 12 * len(item_names)
        usable = (item_of_row >= 0) & (table.months != UNREADABLE) & table.header_is_valid
        self._row_codes = table.months * self._item_count + item_of_row
        dated_codes = self._row_codes[usable & (table.months >= 12)]
        self._slot_codes = np.union1d(np.arange(self._yearly_count), dated_codes)
        self._slot_months, self._slot_items = np.divmod(self._slot_codes, self._item_count)
        # The slots of an item with a faulty row are not checked, since that row may have been meant for them.
        self._unchecked = np.isin(self._slot_items, item_of_row[~usable])
        self._applying_row = self._most_specific(np.flatnonzero(usable))  # even if its cells are empty
        self._giving_row = {}  # {column: the row that gives its number in each slot, or -1}
        for name, filled in table.filled.items():
            rows = np.flatnonzero(usable & filled)
            self._report_repeats(name, rows, item_of_row)
            self._giving_row[name] = self._most_specific(rows)

    def timetable(self, name: str, default: float) -> Timetable:
        """Return the timetable of a column, with `default` where no row gives a number."""
        values, yearly = self._slot_values(name, default), self._yearly_count
        dates = np.datetime64("0000-01") + self._slot_months[yearly:]
        return Timetable(values[:yearly].reshape(12, -1), dates, self._slot_items[yearly:], values[yearly:])

    def require(self, name: str, advice: str) -> None:
        """Report each slot to which some row applies, but in which no row gives this number."""
        lacking = (self._applying_row >= 0) & (self._giving_row[name] < 0)
        for slot in self._slots_to_report(lacking, self._applying_row):
            cause = f"the cell is empty, and no other row gives it for {self._describe(slot)}; {advice}"
            self._table.fault(self._applying_row[slot], name, cause)

    def check_ranges(self, defaults: Mapping[str, Array] | None = None) -> None:
        """Report each minimum above its maximum. `defaults` has each item's values from plants.csv."""
        for rule in RANGE_RULES:
            low, high = rule.field, rule.others[0]
            if low not in self._giving_row:
                continue
            rows = {name: self._giving_row[name] for name in (low, high)}
            values = {
                name: self._slot_values(name, defaults[name][self._slot_items] if defaults else np.nan)
                for name in (low, high)
            }
            broken = rule.is_broken(values[low], values[high]) & ((rows[low] >= 0) | (rows[high] >= 0))
            for slot in self._slots_to_report(broken, rows[low], rows[high]):
                # The fault goes to the minimum's cell, unless the minimum comes from the table of plants.
                name, other, side = (low, high, "above") if rows[low][slot] >= 0 else (high, low, "below")
                other_row = rows[other][slot]
                origin = self._table.row_name(other_row) if other_row >= 0 else "the table of plants"
                self._table.fault(
                    rows[name][slot],
                    name,
                    f"{values[name][slot]:.10g} is {side} {other}, which is {values[other][slot]:.10g} "
                    f"by {origin}, for {self._describe(slot)}",
                )

    def _slot_values(self, name: str, default: Array | float) -> Array:
        rows = self._giving_row[name]
        padded = np.append(self._table.numbers[name], np.nan)  # so that -1 is a valid index even with no rows
        return np.where(rows < 0, default, padded[rows])

    def _most_specific(self, rows: Indices) -> Indices:
        """Return, for each slot, the most specific of `rows` that applies to it, or -1."""
        winners = np.full(len(self._slot_codes), -1)
        codes, months = self._row_codes[rows], self._table.months[rows]
        # Go from the least specific rows to the most specific, so that each level overwrites the one before.
        always = months == ALWAYS
        winners[: self._yearly_count].reshape(12, -1)[:, codes[always] % self._item_count] = rows[always]
        yearly_slots = self._slot_codes % (12 * self._item_count)  # the one on which each slot falls back
        for level in (~always & (months < 12), months >= 12):  # the yearly rows, and then the dated rows
            winners[self._slot_codes.searchsorted(codes[level])] = rows[level]
            winners = np.where(winners < 0, winners[yearly_slots], winners)
        return winners

    def _report_repeats(self, name: str, rows: Indices, item_of_row: Indices) -> None:
        first_row: dict[int, int] = {}
        for row, code in zip(rows.tolist(), self._row_codes[rows].tolist(), strict=True):
            if first_row.setdefault(code, row) != row:
                pair = f"{self._item_names[item_of_row[row]]} in {describe_month(self._table.months[row])}"
                cause = f"{self._table.row_name(first_row[code])} also gives it for {pair}; keep only one"
                self._table.fault(row, name, cause)

    def _slots_to_report(self, faulty: NDArray[np.bool_], *deciding_rows: Indices) -> Iterator[int]:
        """Yield the faulty slots, but only the first of those whose values come from the same rows.

        Each array in `deciding_rows` has a row for every slot.
        """
        reported = set()
        for slot in np.flatnonzero(faulty & ~self._unchecked).tolist():
            rows = tuple(row_of_slot[slot] for row_of_slot in deciding_rows)
            if rows not in reported:
                reported.add(rows)
                yield slot

    def _describe(self, slot: int) -> str:
        return f"{self._item_names[self._slot_items[slot]]} in {describe_month(self._slot_months[slot])}"
