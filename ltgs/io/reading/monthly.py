"""What the tables of limits, thermal plants and links share: a subject, a month and numbers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io.reading import limits
from ltgs.io.reading.asides import without_totals
from ltgs.io.reading.columns import judge_header
from ltgs.io.reading.dates import holds_dates, is_unnamed
from ltgs.io.reading.faults import Faults
from ltgs.io.reading.grids import is_blank
from ltgs.io.reading.headers import read_table
from ltgs.io.reading.months import MONTH_HEADINGS, YEAR_HEADINGS, days_in, spell
from ltgs.io.reading.numbers import read_numbers
from ltgs.io.reading.occasions import UNREADABLE, read_occasions
from ltgs.io.reading.table import Table
from ltgs.io.reading.unfolding import unfolded
from ltgs.model.production import Array


class Layout(NamedTuple):
    role: str
    subject: tuple[str, ...]  # the columns that say which item a row is about
    numbers: tuple[str, ...]
    required: tuple[str, ...]  # beside the subject
    texts: tuple[str, ...] = ()


class MonthlyTable:
    """The checked cells. `numbers` has NaN for one that is faulty, or not `filled`."""

    def __init__(self, source: Any, layout: Layout, decimal: str | None, faults: Faults) -> None:
        names = (*layout.subject, "month", *layout.texts, *layout.numbers)
        required = (*layout.subject, *layout.required)
        expected = (*names, *MONTH_HEADINGS, *YEAR_HEADINGS)
        table = read_table(source, layout.role, expected, faults, required, may_be_empty=True)
        limits.enforce(table.source, len(table.rows), limits.MONTHLY_ROWS, "rows")
        before = len(faults)
        table = unfolded(table, layout.numbers, required)
        self.found = found = _find_columns(table, names)
        table.warn_ignored(judge_header(table, found, names, required))
        self.sound_header = len(faults) == before
        labels, needed = (*layout.subject, *layout.texts[:1], "month"), set(required) - {"month"}
        self.table = table = without_totals(table, *map(self._columns, (labels, needed, layout.numbers)))
        self.filled = {name: self._filled(name) for name in layout.numbers}
        self.numbers = self._numbers(layout.numbers, decimal)
        self.occasions, days = read_occasions(table, found.get("month"), found.get("year"))
        if any(name not in found for name in layout.subject):
            raise InputError
        subjects = [table.keys(found[name]) for name in layout.subject]
        for name, keys in zip(layout.subject, subjects, strict=True):
            for row, subject in enumerate(keys):
                if not subject:
                    self.fault(row, name, "the cell is empty, so the row is about nothing")
        self._average_days(subjects, days)

    def fault(self, row: int, name: str, cause: str) -> None:
        self.table.fault(row, self.found[name], cause)

    def label(self, row: int) -> str:
        return f"row {self.table.rows[row][0]}"

    def _columns(self, names: Iterable[str]) -> list[int]:
        return [self.found[name] for name in names if name in self.found]

    def _filled(self, name: str) -> NDArray[np.bool_]:
        if name not in self.found:
            return np.zeros(len(self.table.rows), dtype=bool)
        return ~np.array([is_blank(cell) for cell in self.table.cells(self.found[name])], dtype=bool)

    def _numbers(self, names: Sequence[str], decimal: str | None) -> dict[str, Array]:
        present = [name for name in names if name in self.found]
        columns = self._columns(present)
        values = read_numbers(self.table, columns, decimal, columns)
        for row, place in np.argwhere(values < 0).tolist():
            self.fault(row, present[place], f"{values[row, place]:.10g} must not be negative")
        values[values < 0] = np.nan
        absent = dict.fromkeys(names, np.full(len(values), np.nan))
        return absent | dict(zip(present, values.T, strict=True))

    def _average_days(self, subjects: list[list[str]], days: NDArray[np.int64]) -> None:
        """A number that is given for each day of a month becomes their mean, in the first of those rows."""
        months, averaged = defaultdict(list), False
        for row in np.flatnonzero(days).tolist():
            months[self.occasions[row], *(keys[row] for keys in subjects)].append(row)
        for (month, *_), every in months.items():
            for name, filled in self.filled.items() if len(every) > 1 and month != UNREADABLE else ():
                rows = [row for row in every if filled[row]]
                if len(rows) < 2 or len(set(days[rows])) < len(rows):  # a repeated day is refused later
                    continue
                if len(rows) < days_in(month):
                    cause = f"{spell(month)} has it for {len(rows)} of its {days_in(month)} days"
                    self.fault(rows[0], name, f"{cause}; give every day, or one row for the month")
                    self.occasions[rows] = UNREADABLE
                    break
                values, averaged = self.numbers[name], True
                values[rows[0]] = _mean(values[rows])
                values[rows[1:]], filled[rows[1:]] = np.nan, False
        if averaged:
            self.table.note("its daily rows are averaged into months")


def _mean(values: Array) -> float:
    """Within their range, which rounding alone would not ensure: a limit may equal another."""
    return float(values.mean().clip(values.min(), values.max()))


def _find_columns(table: Table, names: Sequence[str]) -> dict[str, int]:
    found = table.find_measured(names)
    for name, headings in (("month", MONTH_HEADINGS[1:]), ("year", YEAR_HEADINGS)):
        for heading in headings:
            if name not in found and (other := table.find([heading])):
                found[name] = other[heading]
    for column, heading in enumerate(table.header):
        if "month" not in found and is_unnamed(heading) and holds_dates(table, column):
            found["month"] = column
    return found
