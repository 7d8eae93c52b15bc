"""Averaging daily rows into months.

The rule depends on the kind of table. A series is measured, so it may lack some days of a month. A limit is
stated by the user, so it must be given for every day of the month.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import listed
from ltgs.io.months import UNREADABLE, Date, days_in_month, format_month
from ltgs.io.tables.clean_tables import RowTable
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import Items
from ltgs.model.production import Array

AVERAGED_NOTE = "its daily rows are averaged into months"
_LEAST_SHARE_OF_DAYS = 2 / 3  # a month's mean is refused if a smaller share of its days have a value
_NO_DATA = (-999, -9999, -99999)  # how gauging services mark a missing day


class SeriesAverager:
    """Averages the daily series of one table, and then reports all their missing days together."""

    def __init__(self, table: RawTable, items: Items) -> None:
        self._table, self._items = table, items
        self._dropped_months: set[int] = set()
        self._incomplete: dict[tuple[int, int], list[int]] = defaultdict(list)  # {(month, days given): items}

    def monthly_means(self, dates: Sequence[Date], values: Array, items: Sequence[int]) -> tuple[int, Array]:
        """Average values of the shape (dates, items). Return the first month, and means (months, items).

        A month is left out if the dates begin or end within it.
        """
        first, last = min(dates), max(dates)
        known = ~(np.isnan(values) | np.isin(values, _NO_DATA))
        sums, counts = np.zeros((2, last.month - first.month + 1, len(items)))
        offsets = [date.month - first.month for date in dates]
        np.add.at(sums, offsets, np.where(known, values, 0))
        np.add.at(counts, offsets, known)
        start = first.month if first.day == 1 else first.month + 1
        stop = last.month + 1 if last.day == days_in_month(last.month) else last.month
        self._dropped_months |= {first.month, last.month}.difference(range(start, stop))
        for month in range(start, stop):
            days_given = counts[month - first.month]
            for index in np.flatnonzero(days_given < days_in_month(month)).tolist():
                self._incomplete[month, int(days_given[index])].append(items[index])
        kept = slice(start - first.month, stop - first.month)
        return start, sums[kept] / np.maximum(counts[kept], 1)

    def report(self) -> None:
        table, ids, tolerated = self._table, self._items.ids, []
        table.note(AVERAGED_NOTE)
        if self._dropped_months:
            dropped = listed(map(format_month, sorted(self._dropped_months)))
            table.warn(f"left out {dropped}, with days missing at the record's ends")
        for (month, days_given), items in sorted(self._incomplete.items()):
            gap = f"{format_month(month)} has {days_given} of its {days_in_month(month)} days"
            if len(items) < len(ids):
                gap += f" for {self._items.noun} {listed(ids[item] for item in items)}"
            if days_given < _LEAST_SHARE_OF_DAYS * days_in_month(month):
                table.faults.add(f"{table.source}: {gap}, too few for a mean", f"{table.source}, days")
            else:
                tolerated.append(gap)
        if tolerated:
            table.warn(f"days are missing, and the mean of the rest is used: {listed(tolerated)}")


def average_daily_rows(table: RowTable, days: NDArray[np.int64]) -> bool:
    """Replace an item's daily values by their monthly mean, in place. Return whether anything was averaged.

    `days` has each row's day of the month, or 0. The mean goes in the first of the rows, and the cells of the
    others become empty.
    """
    groups, averaged = defaultdict(list), False  # `groups` is {(month, item): its rows that give a day}
    for row in np.flatnonzero((days > 0) & (table.items >= 0) & (table.months != UNREADABLE)).tolist():
        groups[table.months[row], table.items[row]].append(row)
    for (month, _), group in groups.items():
        if len(group) == 1:
            continue
        for name, filled in table.filled.items():
            rows = [row for row in group if filled[row]]
            if len(rows) < 2 or len(set(days[rows])) < len(rows):
                continue  # a day that is given twice is left for the caller to refuse, as a repeated month
            if len(rows) < days_in_month(month):
                coverage = f"{len(rows)} of its {days_in_month(month)} days"
                cause = f"{format_month(month)} has a value for only {coverage}"
                table.fault(rows[0], name, f"{cause}; give every day, or one row for the month")
                table.months[rows] = UNREADABLE
                break
            values, daily = table.numbers[name], table.numbers[name][rows]
            # Rounding could push the mean of equal limits just past them, and so past another limit.
            values[rows[0]] = daily.mean().clip(daily.min(), daily.max())
            values[rows[1:]], filled[rows[1:]] = np.nan, False
            averaged = True
    return averaged
