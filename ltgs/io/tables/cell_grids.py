"""Splitting a file into rows of cells, before its header is known.

A cell grid is one way to do so. A text file has a grid for each possible delimiter, and a workbook has one
for each sheet. `header_search` then picks the grid that holds the table.
"""

import csv
import io
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.decoding import decode, read_bytes
from ltgs.io.tables.workbooks import NumberedRows, read_sheets

_ROWS_SEARCHED = 50  # for the header
_UNSUPPORTED_FILES = {  # {the first bytes of a file: what it is}
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF file",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 or NetCDF file",
    b"CDF\x01": "a NetCDF file",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML file",
}


class Row(NamedTuple):
    number: object  # as a spreadsheet program shows it, or the row's label in a DataFrame
    cells: list[Any]


class CellGrid:
    """The rows that are not empty. The header must be among `top_rows`; `later_rows` are read on demand."""

    def __init__(
        self, source: str, rows: NumberedRows, delimiter: str | None = None, sheet: str = "", text: str = ""
    ) -> None:
        self.source, self.delimiter, self.sheet, self.text = source, delimiter, sheet, text
        self.later_rows = (Row(number, cells) for number, cells in rows if not all(map(is_blank, cells)))
        self.top_rows = list(islice(self.later_rows, _ROWS_SEARCHED))


def read_grids(path: Path) -> list[CellGrid]:
    data = read_bytes(path, size_limits.TABLE_BYTES)
    if data.startswith(b"PK\x03\x04"):  # a zip archive, as every .xlsx file is
        return [
            CellGrid(f"{path}, sheet {name!r}", rows, sheet=name) for name, rows in read_sheets(data, path)
        ]
    for signature, kind in _UNSUPPORTED_FILES.items():
        if data.startswith(signature):
            raise InputError(f"{path}: is {kind}; save it as .xlsx or CSV")
    # NEWAVE's vazoes.dat holds 32-bit integers, whose high bytes are 0. FF FE would begin UTF-32 text.
    if path.suffix.lower() == ".dat" and data[2:4] == b"\0\0" and not data.startswith(b"\xff\xfe"):
        raise InputError(f"{path}: is binary, as a deck's vazoes.dat is; ltgs import-newave reads a deck")
    return _text_grids(decode(data, path), ",;\t|", str(path))


def split_at_spaces(grid: CellGrid) -> CellGrid:
    """Return another grid of the same text, in which runs of spaces separate the columns."""
    text = "\n".join(" ".join(line.split()) for line in grid.text.split("\n"))
    return _text_grids(text, " ", grid.source)[0]


def _text_grids(text: str, delimiters: str, source: str) -> list[CellGrid]:
    size_limits.enforce(
        source, text.count("\n") + max(map(text.count, delimiters)), size_limits.TABLE_CELLS, "cells"
    )
    return [
        CellGrid(source, _split(text, delimiter, source), delimiter, text=text) for delimiter in delimiters
    ]


def is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip()


def filled_cells(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if not is_blank(cell)]


def _split(text: str, delimiter: str, source: str) -> NumberedRows:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            is_comment = cells and (cells[0].startswith("# ") or (delimiter, cells[0]) == (" ", "#"))
            if not is_comment:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, row {line}: {error}; is a closing quote missing?") from error
