"""The ways to see a file as rows of cells: one for each delimiter of a text, or each sheet of a workbook."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ltgs.errors import InputError
from ltgs.io.reading import limits
from ltgs.io.reading.files import decode, read_bytes

Row = tuple[object, list[Any]]  # its number as a spreadsheet shows it, and its cells


@dataclass(frozen=True)
class Grid:
    source: str
    rows: Iterator[Row]  # the empty ones left out
    delimiter: str | None = None
    sheet: str = ""


def read_grids(path: Path) -> list[Grid]:
    data = read_bytes(path, limits.TABLE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or password-protected workbook; save it as .xlsx or CSV")
    text = decode(data, path)
    lines = text.count("\n")
    limits.enforce(path, lines + max(map(text.count, ",;\t|")), limits.TABLE_CELLS, "cells")
    return [Grid(str(path), _split(text, delimiter, path), delimiter) for delimiter in ",;\t|"]


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def _split(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            is_comment = cells and cells[0].startswith("# ")
            if not is_comment and not all(map(is_blank, cells)):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, row {line}: {error}; is a closing quote missing?") from error


def _sheets(data: bytes, path: Path) -> list[Grid]:
    import openpyxl

    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        limits.enforce(path, unpacked, limits.TABLE_BYTES, "bytes unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles and the like, which are not read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only).worksheets
                for only in (True, False)
            )
            return [
                Grid(
                    f"{path}, sheet {sheet.title!r}",
                    iter(_sheet_rows(sheet, written, path)),
                    sheet=sheet.title,
                )
                for sheet, written in zip(values, formulas, strict=True)
                if sheet.sheet_state == "visible"
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error class for a damaged file
        raise InputError(f"{path}: is not a readable .xlsx workbook ({error})") from error


def _sheet_rows(values: Any, formulas: Any, path: Path) -> list[Row]:
    values.reset_dimensions()  # some programs record them wrongly
    formulas.reset_dimensions()
    rows: list[Row] = []
    count = 0
    for number, (saved, written) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        count += len(saved) + 1
        limits.enforce(path, count, limits.TABLE_CELLS, "cells or more")
        cells = [_saved_value(cell, formula) for cell, formula in zip(saved, written, strict=True)]
        if not all(map(is_blank, cells)):
            rows.append((number, cells))
    return rows


def _saved_value(cell: Any, formula: object) -> object:
    """A formula that was never calculated stays a formula, so that it cannot pass for an empty cell."""
    if cell.value is not None:
        return cell.value
    return "" if formula is None or cell.data_type == "str" else str(formula)
