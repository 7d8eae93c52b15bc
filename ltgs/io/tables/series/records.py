"""From dated values, monthly or daily, to one series of consecutive months."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.faults import listed
from ltgs.io.tables.months import Date, days_in, spell
from ltgs.io.tables.roster import Roster
from ltgs.io.tables.table import Table
from ltgs.model.case import Series
from ltgs.model.production import Array

_SHORTEST_MONTH = 28
_LEAST_SHARE = 2 / 3  # of a month's days, for their mean to stand for it
_NO_DATA = (-999, -9999, -99999)  # as gauging services write it, which a mean would hide


class Record(NamedTuple):
    """The series that share these dates, with a column of `values` for each."""

    positions: list[int]
    rows: Sequence[int]
    dates: Sequence[Date | None]  # None where a fault has been recorded
    values: Array
    of: str = ""  # for messages, if the table has other records


def step_in_days(dates: Sequence[Date | None]) -> int | None:
    """The usual time between rows, or None if they are monthly."""
    known = set(filter(None, dates))
    if len({date.month for date in known}) == len(known) or not all(date.day for date in known):
        return None
    days = sorted(datetime.date(month // 12, month % 12 + 1, day).toordinal() for month, day in known)
    steps = Counter(later - day for day, later in pairwise(days))
    short = Counter({step: count for step, count in steps.items() if step < _SHORTEST_MONTH})
    return short.most_common(1)[0][0] if 2 * short.total() > steps.total() else None


def monthly_series(table: Table, column: int, records: list[Record], roster: Roster) -> Series:
    """Faulty numbers are NaN. If the dates, in `column`, are faulty, there is no series to return."""
    steps, before = [step_in_days(record.dates) for record in records], len(table.faults)
    for record, step in zip(records, steps, strict=True):
        _refuse_other_steps(table, column, record, step)
        _check_consecutive(table, column, record, daily=bool(step))
    if len(table.faults) > before or not records or any(None in record.dates for record in records):
        raise InputError
    days = _Days(table, roster)
    parts = [
        days.means(record) if step else _sorted(record) for record, step in zip(records, steps, strict=True)
    ]
    if any(steps):
        days.report()
    spans = {(start, start + len(values)) for start, values in parts}
    first, end = max(start for start, _ in spans), min(end for _, end in spans)
    if end <= first:
        raise InputError(f"{table.source}: there is no whole month that every {roster.what} has")
    if len(spans) > 1:
        shortest = records[int(np.argmin([len(values) for _, values in parts]))]
        table.warn(
            f"only {spell(first)} to {spell(end - 1)} is read, which every {roster.what} has; the record is "
            f"shortest{shortest.of}"
        )
    size_limits.enforce(table.source, end - first, size_limits.MONTHS, "months")
    values = np.full((end - first, len(roster.names)), np.nan)
    for record, (start, monthly) in zip(records, parts, strict=True):
        values[:, record.positions] = monthly[first - start : end - start]
    return Series(table.source, spell(first), values)


def warn_of_final_zeros(table: Table, records: list[Record]) -> None:
    """The operator fills the rest of the last year with zeros, in its flow editor and in its open data."""
    cells = [(d, x.any()) for r in records for d, x in zip(r.dates, r.values, strict=True) if d]
    last = max((date for date, nonzero in cells if nonzero), default=None)
    if last and (later := [date for date, _ in cells if date > last]):
        table.warn(f"every value from {min(later)} on is 0; if they are not known, leave them out")


def _sorted(record: Record) -> tuple[int, Array]:
    months = [date.month for date in record.dates if date]
    return min(months), record.values[np.argsort(months)]


def _refuse_other_steps(table: Table, column: int, record: Record, step: int | None) -> None:
    dates = set(filter(None, record.dates))
    apart = {later - month for month, later in pairwise(sorted({date.month for date in dates}))}
    if step and step > 1:
        often = f"every {step} days"
    elif len(dates) > 3 and len(apart) == 1 and apart != {1}:
        often = f"every {apart.pop()} months"
    elif len({str(table.rows[row][1][column]) for row in record.rows}) > max(2, 1.5 * len(dates)) and all(
        date and date.day for date in record.dates
    ):
        often = "several times a day"
    else:
        return
    raise InputError(
        f"{table.source}, column {table.title(column)}: there is a row {often}{record.of}; "
        "give a row per month or per day"
    )


def _check_consecutive(table: Table, column: int, record: Record, daily: bool) -> None:
    """The rows may come in any order."""
    seen: dict[Date, int] = {}
    for row, date in zip(record.rows, record.dates, strict=True):
        if date and seen.setdefault(when := date if daily else Date(date.month), row) != row:
            table.fault(row, column, f"{when}{record.of} is repeated from row {table.rows[seen[when]][0]}")
    if None not in record.dates:  # or else the gaps are likely the cells that could not be read
        rows = {date.month: row for date, row in reversed(seen.items())}
        for last, month in pairwise(sorted(rows)):
            if month > last + 1:
                gap = spell(last + 1) + (" is" if month == last + 2 else f" to {spell(month - 1)} are")
                table.fault(rows[month], column, f"{gap} missing before {spell(month)}{record.of}")


class _Days:
    """Averages daily records, and then tells of them all at once."""

    def __init__(self, table: Table, roster: Roster) -> None:
        self._table, self._roster = table, roster
        self._cut: set[int] = set()
        self._lacking: dict[tuple[int, int], list[int]] = defaultdict(list)  # by month and days present

    def means(self, record: Record) -> tuple[int, Array]:
        """Of whole months: one in which the record begins or ends is left out."""
        dates = list(filter(None, record.dates))
        first, last = min(dates), max(dates)
        known = ~(np.isnan(record.values) | np.isin(record.values, _NO_DATA))
        sums, counts = np.zeros((2, last.month - first.month + 1, len(record.positions)))
        places = [date.month - first.month for date in dates]
        np.add.at(sums, places, np.where(known, record.values, 0))
        np.add.at(counts, places, known)
        whole = range(first.month + (first.day > 1), last.month + (last.day == days_in(last.month)))
        self._cut |= {first.month, last.month}.difference(whole)
        for month in whole:
            present = counts[month - first.month]
            for place in np.flatnonzero(present < days_in(month)).tolist():
                self._lacking[month, int(present[place])].append(record.positions[place])
        kept = slice(whole.start - first.month, whole.stop - first.month)
        return whole.start, sums[kept] / np.maximum(counts[kept], 1)

    def report(self) -> None:
        table, doubtful = self._table, []
        table.note("its daily rows are averaged into months")
        if self._cut:
            cut = listed(map(spell, sorted(self._cut)))
            table.warn(f"left out {cut}, with days missing at the record's ends")
        for (month, present), positions in sorted(self._lacking.items()):
            names = listed(self._roster.names[position] for position in positions)
            whose = f" for {self._roster.what} {names}" * (len(positions) < len(self._roster.names))
            lack = f"{spell(month)} has {present} of its {days_in(month)} days{whose}"
            if present < _LEAST_SHARE * days_in(month):
                table.faults.add(f"{table.source}: {lack}, too few for a mean", f"{table.source}, days")
            else:
                doubtful.append(lack)
        if doubtful:
            table.warn(f"days are missing, and the mean of the rest is used: {listed(doubtful)}")
