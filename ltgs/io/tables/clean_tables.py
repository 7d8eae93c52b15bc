"""The tables that `read_table` returns. They hold parsed values, and nothing of the file's layout.

A fault is an error in the user's input. A table may be returned although it has faults.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltgs.io.tables.label_matching import LabelMatcher
from ltgs.io.tables.raw_table import RawTable
from ltgs.io.tables.schemas import Items
from ltgs.model.case import Series
from ltgs.model.production import Array


@dataclass(frozen=True, eq=False)
class RowTable:
    """The table of a `RowSchema`. Columns have their names from the schema, and rows count from 0.

    Every array and list has an entry per row. A column that the file lacks reads as empty cells.
    """

    numbers: dict[str, Array]  # NaN where a cell is empty or faulty
    filled: dict[str, NDArray[np.bool_]]  # for each column of numbers, whether the cell is not empty
    months: NDArray[np.int64]  # when each row applies, as defined in `ltgs.io.months`
    # The item (plant or link) of each row, numbered in order of first appearance. It is -1 if one of the
    # schema's `key` columns is empty. If the schema has no key, each row is an item.
    items: NDArray[np.int64]
    flows_m3s: Array  # (rows, plants of the schema's `flows_of`); NaN where a cell or a column is faulty
    header_is_valid: bool
    _raw: RawTable
    _positions: dict[str, int]  # {column name: its position in `_raw`}

    @property
    def source(self) -> str:
        """The file and sheet, or the DataFrame's name, for messages."""
        return self._raw.source

    @property
    def row_count(self) -> int:
        return len(self._raw.rows)

    @property
    def item_count(self) -> int:
        return int(self.items.max(initial=-1)) + 1

    def has(self, column: str) -> bool:
        return column in self._positions

    def texts(self, column: str) -> list[str]:
        return self._raw.texts(self._positions[column]) if self.has(column) else [""] * self.row_count

    def spelling_keys(self, column: str) -> list[str]:
        """Return the texts in the form in which spellings are compared. See `ltgs.io.spelling`."""
        return self._raw.spelling_keys(self._positions[column]) if self.has(column) else [""] * self.row_count

    def match(self, column: str, items: Items) -> NDArray[np.int64]:
        """Return the index in `items` that each row's cell names, or -1 if it is empty or names none.

        A cell that names no item, or could name two, is reported as a fault.
        """
        return LabelMatcher(items).match_cells(self._raw, self._positions[column])

    def row_name(self, row: int) -> str:
        """Return a text such as `row 5`, with the row's number in the user's file."""
        return f"row {self._raw.rows[row].number}"

    def fault(self, row: int, column: str, cause: str) -> None:
        """Report a fault at the cell's original file, row and column."""
        self._raw.fault(row, self._positions[column], cause)

    def header_fault(self, cause: str) -> None:
        self._raw.header_fault(cause)


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """The table of a `SeriesSchema`."""

    source: str  # the file and sheet, or the DataFrame's name, for messages
    ids: list[str]  # of the series; empty if the schema has `open_ended` and the table names no series
    # The values have the shape (months, series), with NaN for a faulty number. `series` is None if faults,
    # such as those of the dates, left no consecutive months to return.
    series: Series | None
