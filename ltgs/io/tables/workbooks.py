"""Reading the visible sheets of an .xlsx workbook.

Parsing rows is slow, so it is done on demand. If a sheet lacks the table, only its first rows are parsed.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from ltgs.errors import InputError
from ltgs.io import size_limits

NumberedRows = Iterator[tuple[int, list[Any]]]  # each row's number and its cells

_ROWS_AT_ONCE = 50
# In a sheet's XML, a formula <f> that no value <v> follows.
_UNSAVED_FORMULA = re.compile(rb"<(?:/(?:\w+:)?f|(?:\w+:)?f\b[^<>]*/)>(?!\s*<(?:\w+:)?v>[^<])")


def read_sheets(data: bytes, path: Path) -> list[tuple[str, NumberedRows]]:
    """Return the title and the rows of each visible sheet."""
    import openpyxl

    def sheets(saved_values: bool) -> list[Any]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record them wrongly
        return [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]

    with _reporting_damage(path):
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = archive.infolist()
        size_limits.enforce(
            path, sum(part.file_size for part in parts), size_limits.TABLE_BYTES, "bytes unpacked"
        )
        if "[Content_Types].xml" not in (names := archive.namelist()):
            kind = "an OpenDocument file" if "content.xml" in names else "a zip archive"
            raise InputError(f"{path}: is {kind}; give the table itself, as .xlsx or CSV")
        value_sheets = sheets(saved_values=True)
        if any(_UNSAVED_FORMULA.search(archive.read(part)) for part in parts):
            sheet_rows = list(map(_values_or_formulas, value_sheets, sheets(saved_values=False)))
        else:
            sheet_rows = list(map(_values, value_sheets))
    return [
        (sheet.title, _numbered(rows, path)) for sheet, rows in zip(value_sheets, sheet_rows, strict=True)
    ]


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and the like, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class for a damaged file
        raise InputError(f"{path}: is not a readable .xlsx workbook ({error})") from error


def _numbered(rows: Iterator[list[Any]], path: Path) -> NumberedRows:
    numbered, count = enumerate(rows, 1), 0
    while True:
        with _reporting_damage(path):
            batch = list(islice(numbered, _ROWS_AT_ONCE))
        if not batch:
            return
        count += sum(len(cells) + 1 for _, cells in batch)  # the 1 makes empty rows count too
        size_limits.enforce(path, count, size_limits.TABLE_CELLS, "cells or more")
        yield from batch


def _values(sheet: Any) -> Iterator[list[Any]]:
    return (["" if value is None else value for value in row] for row in sheet.values)


def _values_or_formulas(values: Any, formulas: Any) -> Iterator[list[Any]]:
    for saved, written in zip(values.rows, formulas.values, strict=True):
        yield [_saved_value(cell, formula) for cell, formula in zip(saved, written, strict=True)]


def _saved_value(cell: Any, formula: object) -> object:
    """Return the cell's value, or else the text of its formula, which must not be taken for an empty cell."""
    if cell.value is not None:
        return cell.value
    return "" if formula is None or cell.data_type == "str" else str(formula)
