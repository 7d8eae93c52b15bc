"""What the tables of limits, thermal plants and links share: a subject, a month and numbers."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.faults import Faults
from ltgs.io.tables.asides import without_totals
from ltgs.io.tables.columns import columns_of, judge_header
from ltgs.io.tables.dates import holds_dates, is_unnamed
from ltgs.io.tables.grids import is_blank
from ltgs.io.tables.headers import read_table
from ltgs.io.tables.months import MONTH_HEADINGS, YEAR_HEADINGS, days_in, resembles_date, spell
from ltgs.io.tables.numbers import read_numbers
from ltgs.io.tables.occasions import UNREADABLE, read_occasions
from ltgs.io.tables.table import Table
from ltgs.io.tables.unfolding import unfolded
from ltgs.model.production import Array


class Layout(NamedTuple):
    role: str
    subject: tuple[str, ...]  # the columns that say which item a row is about
    numbers: tuple[str, ...]
    required: tuple[str, ...]  # beside the subject
    texts: tuple[str, ...] = ()


class MonthlyTable:
    """The checked cells. `numbers` has NaN for one that is faulty, or not `filled`.

    The `count` subjects are numbered in order of appearance. `items` has each row's subject, or -1.
    """

    def __init__(self, source: Any, layout: Layout, decimal: str | None, faults: Faults) -> None:
        names = (*layout.subject, "month", *layout.texts, *layout.numbers)
        required = (*layout.subject, *layout.required)
        expected = (*names, *MONTH_HEADINGS, *YEAR_HEADINGS)
        table = read_table(source, layout.role, expected, faults, required, may_be_empty=True)
        size_limits.enforce(table.source, len(table.rows), size_limits.MONTHLY_ROWS, "rows")
        before = len(faults)
        table = unfolded(table, layout.numbers, required)
        self.found = found = _find_columns(table, names)
        table.warn_ignored(judge_header(table, found, names, required))
        self.sound_header = len(faults) == before
        labels, needed = (*layout.subject, *layout.texts[:1], "month"), set(required) - {"month"}
        table = without_totals(table, *(columns_of(found, x) for x in (labels, needed, layout.numbers)))
        self.table = table
        self.filled = {name: np.zeros(len(table.rows), dtype=bool) for name in layout.numbers}
        for name in self.filled.keys() & found.keys():
            self.filled[name][:] = [not is_blank(cell) for cell in table.cells(found[name])]
        self.numbers = self._numbers(layout.numbers, decimal)
        self.occasions, days = read_occasions(table, found.get("month"), found.get("year"))
        if any(name not in found for name in layout.subject):
            raise InputError
        subjects = list(zip(*(table.keys(found[name]) for name in layout.subject), strict=True))
        positions = {subject: n for n, subject in enumerate(dict.fromkeys(filter(all, subjects)))}
        self.items = np.array([positions.get(subject, -1) for subject in subjects], dtype=np.int64)
        self.count = len(positions)
        for row in np.flatnonzero(self.items < 0).tolist():
            empty = layout.subject[subjects[row].index("")]
            self.fault(row, empty, "the cell is empty, so the row is about nothing")
        self._average_days(days)

    def fault(self, row: int, name: str, cause: str) -> None:
        self.table.fault(row, self.found[name], cause)

    def label(self, row: int) -> str:
        return f"row {self.table.rows[row][0]}"

    def _numbers(self, names: Sequence[str], decimal: str | None) -> dict[str, Array]:
        present = [name for name in names if name in self.found]
        columns = columns_of(self.found, present)
        values = read_numbers(self.table, columns, decimal, columns, signed=False)
        absent = dict.fromkeys(names, np.full(len(values), np.nan))
        return absent | dict(zip(present, values.T, strict=True))

    def _average_days(self, days: NDArray[np.int64]) -> None:
        """A number that is given for each day of a month becomes their mean, in the first of those rows."""
        months, averaged = defaultdict(list), False
        for row in np.flatnonzero((days > 0) & (self.items >= 0)).tolist():
            months[self.occasions[row], self.items[row]].append(row)
        for (month, _), every in months.items():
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
        if "month" not in found and is_unnamed(heading) and holds_dates(table, column, resembles_date):
            found["month"] = column
    return found
