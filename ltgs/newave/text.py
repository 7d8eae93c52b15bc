"""A deck's text files, read through inewave, with checks on what inewave takes on trust.

It turns a field that it cannot read into None, ends a table at an empty line or at any 999 within a line,
and keeps no line numbers. So it is handed chosen lines, and each record comes back with its line.
"""

import codecs
import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ltgs.errors import InputError, import_extra
from ltgs.io import size_limits
from ltgs.model.production import Array
from ltgs.newave.notes import printable

HEADER = ("header", "header", "header")


class Record:
    """One line's fields under inewave's names, each with a value per row that it made of the line."""

    def __init__(self, place: str, line: str, fields: dict[str, Any]) -> None:
        self.place, self._line, self._fields = place, line, fields

    def __getitem__(self, name: str) -> Any:
        return self._fields[name][0]

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def number(self, name: str, title: str, most: float = size_limits.MAGNITUDE) -> float:
        if pd.isna(self[name]):
            raise self.fault(f"{title} is not a number")
        if not 0 <= self[name] <= most:
            raise self.fault(f"{title} is {self[name]:g}, outside 0 to {most:g}")
        return float(self[name])

    def code(self, name: str, title: str) -> int:
        return int(self.number(name, title))

    def month(self, name: str, title: str) -> np.datetime64:
        if pd.isna(self[name]):
            raise self.fault(f"{title} is not a date")
        return np.datetime64(self[name], "M")

    def filled(self, start: int, stop: int) -> bool:
        return bool(self._line[start:stop].strip())

    def cells(self, name: str, start: int, width: int, signed: bool = False) -> Array:
        """A run of numbers, NaN where blank. Each must be all that stands in its `width` columns."""
        values = np.array(self._fields[name], dtype=float)
        for first, value in zip(range(start, start + width * len(values), width), values, strict=True):
            cell, where = (
                self._line[first : first + width].strip(),
                f"in columns {first + 1} to {first + width}",
            )
            if cell and not to_number(cell) == value:
                raise self.fault(f"{cell!r}, {where}, is not a number in its place")
            if value < 0 and not signed:
                raise self.fault(f"{cell}, {where}, must not be negative")
        return values


class Text:
    def __init__(self, place: str, content: bytes) -> None:
        self.place, self.lines = place, _lines(place, content)

    def at(self, index: int) -> str:
        return f"{self.place}, line {index + 1}"

    def fault(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.at(index)}: {cause}")

    def rows(self, first: int, stop: int | None = None) -> list[int]:
        """The positions of the lines in that range that are neither empty nor comments."""
        return [n for n in range(len(self.lines))[first:stop] if self.lines[n].strip()[:1] not in "&*"]

    def end(self, first: int, mark: str) -> int:
        """The position of the next line that closes a block, or else the number of lines."""
        closing = (n for n in range(first, len(self.lines)) if self.lines[n].split()[:1] == [mark])
        return next(closing, len(self.lines))

    def parse(self, kind: str, lines: Sequence[str], module: str = "newave") -> Any:
        reader = getattr(import_extra(f"inewave.{module}", "newave"), kind)
        try:
            return reader.read("\n".join([*lines, ""]))
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(
                f"{self.place}: is not laid out as NEWAVE's file of that kind: {error}"
            ) from error

    def table(
        self,
        kind: str,
        name: str,
        rows: list[int],
        before: Sequence[str] = HEADER[:2],
        after: Sequence[str] = (),
    ) -> list[Record]:
        """The records of inewave's table `name`, from these lines of ours between `before` and `after`."""
        if not rows:
            return []
        lines = [*before, *(self.lines[n].ljust(3) for n in rows), *after]
        return self.records(getattr(self.parse(kind, lines), name), rows)

    def records(self, table: pd.DataFrame | None, rows: list[int]) -> list[Record]:
        if not rows:
            return []
        if table is None or not len(table) or len(table) % len(rows):
            raise self.fault(rows[0], "the table that begins here cannot be read to its end")
        columns = {name: table[name].to_numpy().reshape(len(rows), -1) for name in table}
        return [
            Record(self.at(n), self.lines[n], {name: values[i] for name, values in columns.items()})
            for i, n in enumerate(rows)
        ]


def to_number(word: str) -> float:
    """As Fortran writes one. NaN if it is none, or absurdly large."""
    try:
        value = float(word.upper().replace("D", "E"))
    except ValueError:
        return math.nan
    return value if abs(value) <= size_limits.MAGNITUDE else math.nan


def _lines(place: str, content: bytes) -> list[str]:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text, wide = content.decode("utf-16", "replace"), False
    else:
        try:
            text, wide = content.decode("utf-8-sig"), True
        except UnicodeDecodeError:
            text, wide = content.decode("latin-1"), False
    text = text.partition("\x1a")[0].rstrip("\0")  # Ctrl-Z ends a file of DOS
    if "\0" in text:
        raise InputError(f"{place}: is not a text file")
    lines = [printable(line).rstrip() for line in re.split(r"\r*\n|\r", text.rstrip())]
    return _aligned(lines) if wide and not text.isascii() else lines


def _aligned(lines: list[str]) -> list[str]:
    """An editor keeps the columns of UTF-8 by letters, and a program by bytes. The plain lines show which."""

    def edges(line: str) -> list[int]:
        return [word.end() for word in re.finditer(r"\S+", line)]

    def by_bytes(line: str) -> str:
        padding = " " * (len(line.encode()) - len(line))
        return re.sub(r"[^ -~][!-~]*(?: [A-Za-z][!-~]*)*(?=[ -~]*$)", lambda name: name[0] + padding, line)

    usual = Counter(edge for line in lines if line.isascii() for edge in edges(line))
    return [max(line, by_bytes(line), key=lambda form: sum(usual[e] for e in edges(form))) for line in lines]
