"""The tables of sistema.dat and c_adic.dat: under each heading, a line of twelve numbers for each year."""

import re
from collections.abc import Sequence

import numpy as np

from ltgs.model.production import Array
from ltgs.newave.general import Dates, seasons
from ltgs.newave.text import Record, Text

_YEAR = re.compile(r"[12][0-9]{3}\b")
_AROUND = re.compile(r" ?(PRE|POS)\b", re.IGNORECASE)  # the years before and after the study
_WIDTH = 103


def year_lines(text: Text, first: int, stop: int, separators: bool = False) -> tuple[list[str], list[int]]:
    """A block as inewave can read it, and the positions of its years. With `separators`, empty lines stay.

    inewave tells a heading from a year by its length, and takes " 999" anywhere for the block's end.
    """
    lines, rows = [], []
    for n in range(first, stop) if separators else text.rows(first, stop):
        line = text.lines[n]
        if _YEAR.match(line):
            if line[4:].strip():
                lines.append(line.replace(" 999", "0999").ljust(_WIDTH) + ".")
                rows.append(n)
        elif not _AROUND.match(line):
            if line and not re.match(r" *[0-9]{1,3}\b", line[:5]):
                raise text.fault(n, "expected a year in columns 1 to 4, or a submarket's number")
            lines.append((line[:24] if separators else line[:9]).ljust(3))
    return lines, rows


def within(dates: Dates, record: Record, twelve: Array) -> Array:
    """A year's values in each month of the study, and NaN in its other years."""
    this_year = dates.astype("datetime64[Y]") == np.datetime64(record["data"], "Y")
    return np.where(this_year, twelve[seasons(dates)], np.nan)


def summed(dates: Dates, records: Sequence[Record], signed: bool = False) -> Array:
    """Over the records, in each month of the study; NaN where none has a number."""
    values = [within(dates, record, record.cells("valor", 6, 8, signed)) for record in records]
    stacked = np.array(values).reshape(-1, len(dates))
    return np.where(np.isnan(stacked).all(axis=0), np.nan, np.nansum(stacked, axis=0))
