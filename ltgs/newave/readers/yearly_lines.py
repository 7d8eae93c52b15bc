"""The yearly lines of sistema.dat, c_adic.dat and dsvagua.dat, each with a year and twelve monthly values.

These are input files of NEWAVE, and the library inewave parses them. In the first two, the lines come in
groups: a heading that names a submarket or a link, and then a line for each year.
"""

import re
from collections.abc import Sequence

import numpy as np

from ltgs.model.production import Array
from ltgs.newave.deck.text_files import Record, TextFile
from ltgs.newave.study_calendar import Dates, month_of_year

_YEAR = re.compile(r"[12][0-9]{3}\b")
_OUTSIDE_STUDY = re.compile(r" ?(PRE|POS)\b", re.IGNORECASE)  # a line for the years before or after the study
_YEARLY_LINE_WIDTH = 103


def prepare_block(
    text: TextFile, first: int, stop: int, of_links: bool = False
) -> tuple[list[str], list[int]]:
    """Return a block's lines in a form that inewave reads correctly, and the rows of its yearly lines.

    A row is an index of `text.lines`, and the block is `text.lines[first:stop]`.

    inewave decides by a line's length whether it is a heading or a yearly line. So headings are shortened,
    and yearly lines are padded and end in a dot, which keeps inewave from stripping the padding. inewave also
    mistakes " 999" anywhere in a line for the end of the block, so " 999" becomes "0999". In the block of
    links (`of_links`), a heading is longer, and empty lines are kept because they separate a link's two
    directions.
    """
    lines, yearly_rows = [], []
    heading_width = 24 if of_links else 9
    for row in range(first, stop) if of_links else text.data_rows(first, stop):
        line = text.lines[row]
        if _YEAR.match(line):
            if line[4:].strip():
                lines.append(line.replace(" 999", "0999").ljust(_YEARLY_LINE_WIDTH) + ".")
                yearly_rows.append(row)
        elif not _OUTSIDE_STUDY.match(line):
            if line and not re.match(r" *[0-9]{1,3}\b", line[:5]):
                raise text.fault(row, "expected a year in columns 1 to 4, or a submarket's number")
            lines.append(line[:heading_width].ljust(3))
    return lines, yearly_rows


def place_in_study(dates: Dates, record: Record, twelve_values: Array) -> Array:
    """Return an array over `dates` that has the twelve values in the record's year, and NaN elsewhere."""
    in_year = dates.astype("datetime64[Y]") == np.datetime64(record["data"], "Y")
    return np.where(in_year, twelve_values[month_of_year(dates)], np.nan)


def monthly_sum(dates: Dates, records: Sequence[Record], signed: bool = False) -> Array:
    """Sum yearly lines of sistema.dat or c_adic.dat over `dates`. A month that none of them gives is NaN."""
    values = [
        place_in_study(dates, record, record.numbers("valor", first_column=6, width=8, signed=signed))
        for record in records
    ]
    stacked = np.array(values).reshape(-1, len(dates))
    return np.where(np.isnan(stacked).all(axis=0), np.nan, np.nansum(stacked, axis=0))
