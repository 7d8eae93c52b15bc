"""Decoding NEWAVE's text files, and parsing their fixed-width lines with the library inewave.

On its own, inewave hides faults, which here means errors in the input. It turns a field that it cannot read
into None, it ends a table at an empty line or at a "999" anywhere in a line, and it keeps no line numbers. So
`TextFile` gives inewave only selected lines, and returns each line as a `Record`. A record checks its fields,
and names its line in any error.

Lines and columns are counted from 0 in the code, and from 1 in messages.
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
from ltgs.newave.import_notes import printable

# inewave skips two or three header lines above each table. It is given these instead of the file's own.
TWO_HEADER_LINES = ("header",) * 2
THREE_HEADER_LINES = ("header",) * 3

# This matches from a line's last accented letter to the end of the name that holds it.
# [ -~] is any printable ASCII character, and [!-~] is any of those but the space.
_ACCENTED_NAME_END = re.compile(r"[^ -~][!-~]*(?: [A-Za-z][!-~]*)*(?=[ -~]*$)")


class Record:
    """The fields of one line, under inewave's names.

    inewave may make several rows of one line, such as a row for each of its twelve months, so a field holds a
    value per row. `record[name]` is the first value and `numbers` returns them all. In the methods, `title`
    is what an error message calls the field, which is usually the title of its column in the file.
    """

    def __init__(self, place: str, line: str, fields: dict[str, Any]) -> None:
        self.place, self._line, self._fields = place, line, fields

    def __getitem__(self, name: str) -> Any:
        return self._fields[name][0]

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def number(self, name: str, title: str, most: float = size_limits.MAGNITUDE) -> float:
        """Return the field's first value. Raise an InputError unless it is a number from 0 to `most`."""
        if pd.isna(self[name]):
            raise self.fault(f"{title} is not a number")
        if not 0 <= self[name] <= most:
            raise self.fault(f"{title} is {self[name]:g}, outside 0 to {most:g}")
        return float(self[name])

    def integer(self, name: str, title: str) -> int:
        return int(self.number(name, title))

    def month(self, name: str, title: str) -> np.datetime64:
        if pd.isna(self[name]):
            raise self.fault(f"{title} is not a date")
        return np.datetime64(self[name], "M")

    def has_text(self, first_column: int, stop_column: int) -> bool:
        return bool(self._line[first_column:stop_column].strip())

    def numbers(self, name: str, first_column: int, width: int, signed: bool = False) -> Array:
        """Return all the values of a field. In the line, they are in adjacent cells of `width` columns each.

        A blank cell gives NaN. Each value is checked against the whole text of its cell, which catches a
        number that is mistyped or out of its columns. A negative value is an error, unless `signed` is true.
        """
        values = np.array(self._fields[name], dtype=float)
        for n, value in enumerate(values):
            start = first_column + n * width
            cell = self._line[start : start + width].strip()
            where = f"in columns {start + 1} to {start + width}"
            if cell and to_number(cell) != value:
                raise self.fault(f"{cell!r}, {where}, is not a number, or is not aligned with its field")
            if value < 0 and not signed:
                raise self.fault(f"{cell}, {where}, must not be negative")
        return values


class TextFile:
    """The decoded lines of one file. `place` is its path, for messages, and a row is an index of `lines`."""

    def __init__(self, place: str, content: bytes) -> None:
        self.place, self.lines = place, _decode_lines(place, content)

    def place_of(self, row: int) -> str:
        return f"{self.place}, line {row + 1}"

    def fault(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.place_of(row)}: {cause}")

    def data_rows(self, first: int, stop: int | None = None) -> list[int]:
        """Return the rows in that range that are neither empty nor comments, which begin with & or *."""
        rows = range(len(self.lines))[first:stop]
        return [row for row in rows if self.lines[row].strip()[:1] not in ("", "&", "*")]

    def block_end(self, first: int, mark: str) -> int:
        """Return the row that closes a block: the earliest, at or after `first`, whose first word is `mark`.

        If there is no such row, return the number of lines.
        """
        end_rows = (row for row in range(first, len(self.lines)) if self.lines[row].split()[:1] == [mark])
        return next(end_rows, len(self.lines))

    def parse(self, reader: str, lines: Sequence[str], module: str = "newave") -> Any:
        """Parse the lines with the class named `reader` in inewave's `module`, and return its instance."""
        reader_class = getattr(import_extra(f"inewave.{module}", "newave"), reader)
        try:
            return reader_class.read("\n".join([*lines, ""]))
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(
                f"{self.place}: does not have the layout that NEWAVE defines for this file: {error}"
            ) from error

    def parse_table(
        self,
        reader: str,
        attribute: str,
        rows: list[int],
        before: Sequence[str] = TWO_HEADER_LINES,
        after: Sequence[str] = (),
    ) -> list[Record]:
        """Return a record for each of `rows`, from the table that is an `attribute` of inewave's `reader`.

        `before` and `after` are the lines that the reader expects around the table.
        """
        if not rows:
            return []
        # The lines are padded, because inewave stops at one that is shorter than three characters.
        lines = [*before, *(self.lines[row].ljust(3) for row in rows), *after]
        return self.records(getattr(self.parse(reader, lines), attribute), rows)

    def records(self, table: pd.DataFrame | None, rows: list[int]) -> list[Record]:
        """Return a record for each of `rows`, from the table that inewave made by parsing those lines.

        Every line must have given the same number of consecutive rows of `table`.
        """
        if not rows:
            return []
        if table is None or not len(table) or len(table) % len(rows):
            raise self.fault(rows[0], "the table that begins here cannot be read to its end")
        columns = {name: table[name].to_numpy().reshape(len(rows), -1) for name in table}
        return [
            Record(self.place_of(row), self.lines[row], {name: values[n] for name, values in columns.items()})
            for n, row in enumerate(rows)
        ]


def to_number(word: str) -> float:
    """Parse a number, which may have Fortran's exponent (1.5D+03). Return NaN if it is invalid or huge."""
    try:
        value = float(word.upper().replace("D", "E"))
    except ValueError:
        return math.nan
    return value if abs(value) <= size_limits.MAGNITUDE else math.nan


def _decode_lines(place: str, content: bytes) -> list[str]:
    is_utf8 = False
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", "replace")
    else:
        try:
            text, is_utf8 = content.decode("utf-8-sig"), True
        except UnicodeDecodeError:
            text = content.decode("latin-1")
    text = text.partition("\x1a")[0].rstrip("\0")  # In DOS, Ctrl-Z marks the end of a file.
    if "\0" in text:
        raise InputError(f"{place}: is not a text file")
    lines = [printable(line).rstrip() for line in re.split(r"\r*\n|\r", text.rstrip())]
    return _realign_accented_lines(lines) if is_utf8 and not text.isascii() else lines


def _realign_accented_lines(lines: list[str]) -> list[str]:
    """Restore the columns of a UTF-8 file whose writer counted columns in bytes.

    An accented letter takes two bytes. A text editor counts it as one column, but a program may count two,
    and then the fields after that letter are too far left once decoded. So each line is tried with and
    without padding after the accented name. The better form is the one whose words more often end in the same
    columns as the words of the file's pure ASCII lines. In a tie, the line is left as it is.
    """

    def word_ends(line: str) -> list[int]:
        return [word.end() for word in re.finditer(r"\S+", line)]

    def padded(line: str) -> str:
        padding = " " * (len(line.encode()) - len(line))
        return _ACCENTED_NAME_END.sub(lambda name: name[0] + padding, line)

    usual_ends = Counter(end for line in lines if line.isascii() for end in word_ends(line))

    def agreement(line: str) -> int:
        return sum(usual_ends[end] for end in word_ends(line))

    return [max(line, padded(line), key=agreement) for line in lines]
