"""Parsing cells as numbers, with a decimal point or a decimal comma, and with or without digit grouping.

A text such as `1,234` has two readings, one for each decimal mark. The table's other numbers choose the mark.
"""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ltgs.io.faults import quoted
from ltgs.io.size_limits import MAGNITUDE, NEGLIGIBLE, checked_number
from ltgs.io.spelling import clean_text
from ltgs.io.tables.cell_grids import is_blank
from ltgs.io.tables.raw_table import RawTable
from ltgs.model.production import Array

_GROUPING = {".": ", '’", ",": ". '’"}  # {decimal mark: the thousands separators that can go with it}
_PATTERNS = {  # {decimal mark: a regex for a plain number, or one with its digits grouped in threes}
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
        rf"|[1-9][0-9]{{0,2}}([{groups}])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]*)?)"
    )
    for mark, groups in _GROUPING.items()
}
# Tables for `str.translate`, which turn the decimal mark into a point and delete the thousands separators.
_TO_PYTHON = {mark: str.maketrans(mark, ".", groups) for mark, groups in _GROUPING.items()}

NumberReadings = dict[str, float]  # {decimal mark: the cell's value with it}, for the marks that fit the cell


def read_numbers(
    table: RawTable, columns: Sequence[int], decimal: str | None, may_be_empty: Collection[int]
) -> Array:
    """Return the numbers of these columns, in the shape (rows, columns). An empty or faulty cell is NaN.

    An empty cell is a fault unless its column is in `may_be_empty`.
    """
    cells = [table.cells(column) for column in columns]
    plain = _plain_numbers(
        cells, [column in may_be_empty for column in columns], decimal, table.default_decimal
    )
    if plain is not None:
        return plain.reshape(len(columns), len(table.rows)).T.copy()
    texts = dict.fromkeys(cell for column in cells for cell in column if isinstance(cell, str))
    readings = {cell: _text_readings(cell) for cell in texts}
    mark = _decimal_mark(table, readings, decimal)
    parsed: dict[str, float] = {}
    values = np.full((len(table.rows), len(columns)), np.nan)
    for index, column in enumerate(columns):
        for row, cell in enumerate(cells[index]):
            try:
                if not isinstance(cell, str):
                    values[row, index] = checked_number(cell)
                elif cell in parsed:
                    values[row, index] = parsed[cell]
                elif not (column in may_be_empty and is_blank(cell)):
                    values[row, index] = parsed[cell] = checked_number(_choose(cell, readings[cell], mark))
            except ValueError as error:
                table.fault(row, column, str(error), "numbers")
    return values


def _plain_numbers(
    cells: list[list[Any]], may_be_empty: list[bool], declared: str | None, default: str | None
) -> Array | None:
    """Return the values of the columns if all are valid, ungrouped, and plainly have one mark, or else None.

    This is a shortcut for large tables, which programs write. It gives what `read_numbers` would without it.
    """
    text = " ".join([cell for column in cells for cell in column if type(cell) is str])
    mark = "," if "," in text else "."
    # A mark is proved by a number in which it cannot group thousands.
    is_certain = mark == (declared or default) or (not declared and re.search(f"[{mark}][0-9]{{4}}", text))
    if not (is_certain and re.fullmatch(f"[0-9{mark}eE +-]*", text)):
        return None
    values = []
    for column, allow_empty in zip(cells, may_be_empty, strict=True):
        if not set(map(type, column)) <= {str, float, int}:
            return None
        try:
            plain = [cell.replace(mark, ".") or "nan" if type(cell) is str else cell for cell in column]
            numbers = np.array(list(map(float, plain)))
        except (ValueError, OverflowError):
            return None
        if np.count_nonzero(~(abs(numbers) <= MAGNITUDE)) > (column.count("") if allow_empty else 0):
            return None
        values.append(np.where(abs(numbers) < NEGLIGIBLE, 0, numbers))
    return np.array(values)


def number_readings(cell: object) -> NumberReadings:
    """Return the cell's possible values, or {} if it is not a number."""
    if isinstance(cell, str):
        return _text_readings(cell)
    try:
        return dict.fromkeys(_PATTERNS, checked_number(cell))
    except ValueError:
        return {}


def _text_readings(cell: str) -> NumberReadings:
    plain = clean_text(cell).replace("\u2212", "-")
    return {
        mark: float(plain.translate(_TO_PYTHON[mark]))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(plain)
    }


def _decimal_mark(table: RawTable, readings: dict[str, NumberReadings], declared: str | None) -> str | None:
    """Return the table's decimal mark, or None if it cannot be determined.

    A number such as `0,5` fits only one mark, and votes for it. `1,234` is ambiguous, and has no vote. The
    mark that case.toml declares is used unless there are more votes than ambiguous numbers. The votes may
    overrule it because a case may mix tables of both kinds.
    """
    votes = [mark for values in readings.values() if len(values) == 1 for mark in values]
    ambiguous = [cell for cell, values in readings.items() if len(set(values.values())) == 2]
    if declared and len(votes) <= len(ambiguous):
        return declared
    if not votes:
        return None if any("," in cell for cell in ambiguous) else table.default_decimal
    mark = max(".,", key=votes.count)
    if grouped := next((cell for cell in ambiguous if mark not in cell), None):
        table.warn(
            f"{grouped!r} is read as {readings[grouped][mark]:g}, since other numbers there have {mark!r} "
            "as their decimal mark"
        )
    return mark


def _choose(cell: str, readings: NumberReadings, mark: str | None) -> float:
    """Return the cell's value with the table's decimal mark, or raise `ValueError` with the cause."""
    if is_blank(cell):
        raise ValueError("the cell is empty; expected a number")
    if cell.startswith("="):
        raise ValueError(
            f"{quoted(cell)} is a formula with no saved value; save it from a spreadsheet program"
        )
    if not readings:
        raise ValueError(f"{quoted(cell)} is not a finite number")
    if mark is None and len(set(readings.values())) == 2:
        raise ValueError(
            f"{quoted(cell)} could be {readings['.']:g} or {readings[',']:g}; "
            'name the decimal mark in the settings: decimal = "." or decimal = ","'
        )
    if mark is not None and mark not in readings:
        raise ValueError(f"{quoted(cell)} does not use {mark!r}, which is this table's decimal mark")
    return readings[mark or "."]
