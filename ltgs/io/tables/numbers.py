"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from numbers import Real

import numpy as np

from ltgs.io import size_limits
from ltgs.io.faults import quoted
from ltgs.io.spelling import text
from ltgs.io.tables.grids import is_blank
from ltgs.io.tables.table import Table
from ltgs.model.production import Array

_NEGLIGIBLE = 1e-100  # dividing by less could overflow
_GROUPING = {".": ", '’", ",": ". '’"}
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[0-9]+(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]+)?"
        rf"|[1-9][0-9]{{0,2}}([{groups}])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:[{mark}][0-9]*)?)"
    )
    for mark, groups in _GROUPING.items()
}
_TO_PYTHON = {mark: str.maketrans(mark, ".", groups) for mark, groups in _GROUPING.items()}

Readings = dict[str, float]  # a text's value under each decimal mark that fits it


def number(value: object) -> float:
    """A value that is a number already. Raises ValueError with the cause if it is none, or out of range."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"{quoted(value)} is not a number")
    if not isinstance(value, int) and not np.isfinite(float(value)):
        raise ValueError(f"{value} is not a finite number")
    if abs(value) > size_limits.MAGNITUDE:  # type: ignore[operator]
        raise ValueError(f"{quoted(value)} is too large; the limit is {size_limits.MAGNITUDE:g}")
    return 0.0 if abs(float(value)) < _NEGLIGIBLE else float(value)


def read_numbers(
    table: Table, columns: Sequence[int], decimal: str | None, optional: Collection[int], signed: bool = True
) -> Array:
    """The shape is (rows, columns), with NaN for a faulty cell or an empty `optional` one."""
    cells = [table.cells(column) for column in columns]
    texts = dict.fromkeys(cell for column in cells for cell in column if isinstance(cell, str))
    readings = {cell: _readings(cell) for cell in texts}
    mark = _decimal_mark(table, readings, decimal)
    known: dict[str, float] = {}
    values = np.full((len(table.rows), len(columns)), np.nan)
    for place, column in enumerate(columns):
        for row, cell in enumerate(cells[place]):
            try:
                if not isinstance(cell, str):
                    values[row, place] = number(cell)
                elif cell in known:
                    values[row, place] = known[cell]
                elif not (column in optional and is_blank(cell)):
                    values[row, place] = known[cell] = number(_choose(cell, readings[cell], mark))
            except ValueError as error:
                table.fault(row, column, str(error), "numbers")
    for row, place in [] if signed else np.argwhere(values < 0).tolist():
        table.fault(row, columns[place], f"{values[row, place]:.10g} must not be negative")
        values[row, place] = np.nan
    return values


def possible_values(cell: object) -> Readings:
    """Empty unless the cell is a number."""
    if isinstance(cell, str):
        return _readings(cell)
    try:
        return dict.fromkeys(_PATTERNS, number(cell))
    except ValueError:
        return {}


def _readings(cell: str) -> Readings:
    plain = text(cell).replace("\u2212", "-")
    return {
        mark: float(plain.translate(_TO_PYTHON[mark]))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(plain)
    }


def _decimal_mark(table: Table, readings: dict[str, Readings], declared: str | None) -> str | None:
    """The mark that most numbers prove, such as 0,5 does and 1,234 does not."""
    proofs = [mark for fits in readings.values() if len(fits) == 1 for mark in fits]
    doubtful = [cell for cell, fits in readings.items() if len(set(fits.values())) == 2]
    if declared and len(proofs) <= len(doubtful):  # a case may mix tables of both kinds
        return declared
    if not proofs:
        return None if any("," in cell for cell in doubtful) else table.usual_decimal
    mark = max(".,", key=proofs.count)
    if grouped := next((cell for cell in doubtful if mark not in cell), None):
        table.warn(
            f"{grouped!r} is read as {readings[grouped][mark]:g}, since other numbers there have {mark!r} "
            "as their decimal mark"
        )
    return mark


def _choose(cell: str, fits: Readings, mark: str | None) -> float:
    if is_blank(cell):
        raise ValueError("the cell is empty; expected a number")
    if cell.startswith("="):
        raise ValueError(
            f"{quoted(cell)} is a formula with no saved value; save it from a spreadsheet program"
        )
    if not fits:
        raise ValueError(f"{quoted(cell)} is not a finite number")
    if mark is None and len(set(fits.values())) == 2:
        raise ValueError(
            f"{quoted(cell)} could be {fits['.']:g} or {fits[',']:g}; "
            'name the decimal mark in the settings: decimal = "." or decimal = ","'
        )
    if mark is not None and mark not in fits:
        raise ValueError(f"{quoted(cell)} does not use {mark!r}, which is this table's decimal mark")
    return fits[mark or "."]
