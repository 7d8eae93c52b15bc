"""What the tables of limits, thermal plants and links share: a subject, a month and numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.io.reading import limits
from ltgs.io.reading.columns import judge_header
from ltgs.io.reading.faults import Faults
from ltgs.io.reading.grids import is_blank
from ltgs.io.reading.months import MONTH_HEADINGS
from ltgs.io.reading.numbers import read_numbers
from ltgs.io.reading.occasions import read_occasions
from ltgs.io.reading.table import read_table
from ltgs.model.production import Array


class Layout(NamedTuple):
    role: str
    subject: tuple[str, ...]  # the columns that say which item a row is about
    numbers: tuple[str, ...]
    required: tuple[str, ...]  # beside the subject
    texts: tuple[str, ...] = ()


class MonthlyTable:
    """The checked cells. `numbers` has NaN for one that is empty or faulty."""

    def __init__(self, source: Any, layout: Layout, decimal: str | None, faults: Faults) -> None:
        names = (*layout.subject, "month", *layout.texts, *layout.numbers)
        required = (*layout.subject, *layout.required)
        expected = (*names, *MONTH_HEADINGS)
        self.table = table = read_table(source, layout.role, expected, faults, required, may_be_empty=True)
        limits.enforce(table.source, len(table.rows), limits.MONTHLY_ROWS, "rows")
        before = len(faults)
        self.found = found = table.find(names)
        for heading in MONTH_HEADINGS[1:]:
            if "month" not in found and (other := table.find([heading])):
                found["month"] = other[heading]
        table.warn_ignored(judge_header(table, found, names, required, _objection))
        self.sound_header = len(faults) == before
        self.numbers = self._numbers(layout.numbers, decimal)
        self.occasions = read_occasions(table, found.get("month"))
        if any(name not in found for name in layout.subject):
            raise InputError
        for name in layout.subject:
            for row, subject in enumerate(table.keys(found[name])):
                if not subject:
                    self.fault(row, name, "the cell is empty, so the row is about nothing")

    def filled(self, name: str) -> NDArray[np.bool_]:
        if name not in self.found:
            return np.zeros(len(self.table.rows), dtype=bool)
        return ~np.array([is_blank(cell) for cell in self.table.cells(self.found[name])], dtype=bool)

    def fault(self, row: int, name: str, cause: str) -> None:
        self.table.fault(row, self.found[name], cause)

    def label(self, row: int) -> str:
        return f"row {self.table.rows[row][0]}"

    def _numbers(self, names: Sequence[str], decimal: str | None) -> dict[str, Array]:
        present = [name for name in names if name in self.found]
        columns = [self.found[name] for name in present]
        values = read_numbers(self.table, columns, decimal, columns)
        for row, place in np.argwhere(values < 0).tolist():
            self.fault(row, present[place], f"{values[row, place]:.10g} must not be negative")
        values[values < 0] = np.nan
        absent = dict.fromkeys(names, np.full(len(values), np.nan))
        return absent | dict(zip(present, values.T, strict=True))


def _objection(heading: str) -> str | None:
    if heading in ("year", "ano"):
        return "write a date in the column 'month', as YYYY-MM"
    return None
