"""Parsing one month or date as people write it, in English, Portuguese or Spanish.

A month number counts from January of the year 0, so it is 12 × year + (0 to 11). In the tables of limits,
thermal plants and links, the numbers 0 to 11 mean that month of every year, and `ALWAYS` means every month.
"""

import calendar
import datetime
import re
from typing import NamedTuple

import numpy as np

from ltgs.io.faults import quoted
from ltgs.io.spelling import clean_text, spelling_key

ALWAYS = -1
UNREADABLE = -2  # in place of a month whose cell has a fault

_LANGUAGES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
MONTH_NAMES = {  # {whole or abbreviated name: 1 to 12}
    name[:length]: month
    for language in _LANGUAGES
    for month, name in enumerate(language.split(), 1)
    for length in (3, 4, len(name))
}
_TIME_OF_DAY = re.compile(
    r"[T ][0-9]{1,2}:[0-9]{2}(:[0-9.]+)?( ?[AP]M)?(Z|[+-]00:?00|[+-][0-9]{2}:?[0-9]{2})?$", re.I
)
_UNSEPARATED_DATE = re.compile(r"([0-9]{4})([0-9]{2})([0-9]{2})?")  # 195205 or 19520501
_NUMBER_OR_WORD = re.compile(r"[0-9]+|[^\W\d_]+")
_YEAR = re.compile("[0-9]{4}")
_FILLER_WORDS = {"de", "of", "st", "nd", "rd", "th", "m"}  # as in `maio de 1952`, `1st of May`, `1952M05`


class Date(NamedTuple):
    month: int  # a month number
    day: int = 0  # 0 if no day was written

    def __str__(self) -> str:
        return f"{format_month(self.month)}-{self.day:02d}" if self.day > 0 else format_month(self.month)


DateReadings = tuple[Date | None, Date | None]
"""The two ways to read a date: (day before month, month before day). An impossible reading is None."""


def format_month(month: int) -> str:
    return f"{month // 12:04d}-{month % 12 + 1:02d}"


def describe_month(month: int) -> str:
    """Return `every month`, a name such as `January`, or YYYY-MM."""
    if month == ALWAYS:
        return "every month"
    return calendar.month_name[month + 1] if month < 12 else format_month(month)


def days_in_month(month: int) -> int:
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


def date_readings(cell: object) -> DateReadings:
    """Return the cell's two readings, which differ only for a date like 01/05/1952.

    Raise `ValueError` with the cause if neither reading is possible.
    """
    if isinstance(cell, datetime.date | np.datetime64):
        cell = str(cell)[:10]
    elif isinstance(cell, float) and not cell.is_integer():
        raise ValueError(f"{cell} is a number, not a month; write it as YYYY-MM")
    plain = _TIME_OF_DAY.sub("", clean_text(cell))
    if unseparated := _UNSEPARATED_DATE.fullmatch(plain):
        plain = "-".join(unseparated.groups(""))
    parts = [part for part in _NUMBER_OR_WORD.findall(plain) if part.lower() not in _FILLER_WORDS]
    years = [part for part in parts if _YEAR.fullmatch(part)]
    if len(years) == 1 and len(parts) in (2, 3) and years[0] in (parts[0], parts[-1]):
        year = int(years[0])
        rest = [part for part in parts if part != years[0]]
        # A month's name, or a year that comes first, settles the order. `make_date` takes the month first.
        if words := [part for part in rest if not part.isdigit()]:
            others = [part for part in rest if part is not words[0]]
            day_first = month_first = make_date(year, words[0], *others)
        elif parts[0] == years[0] or len(rest) == 1:
            day_first = month_first = make_date(year, *rest)
        else:
            day_first, month_first = make_date(year, *reversed(rest)), make_date(year, *rest)
        if day_first is not None or month_first is not None:
            return day_first, month_first
    if not plain:
        raise ValueError("the cell is empty; expected a month")
    lacks_year = len(parts) in (2, 3) and not years
    why = "has no four-digit year (a two-digit year is ambiguous)" if lacks_year else "is not a month"
    raise ValueError(f"{quoted(clean_text(cell))} {why}; write it as YYYY-MM, such as 1952-05")


def is_date(cell: object) -> bool:
    try:
        return any(date_readings(cell))
    except ValueError:
        return False


def parse_month(value: object) -> str:
    """Return one month, such as a case's `start`, as YYYY-MM. Raise `ValueError` if invalid or ambiguous."""
    months = sorted({format_month(date.month) for date in date_readings(value) if date})
    if len(months) > 1:
        raise ValueError(f"{quoted(value)} could be {' or '.join(months)}; write it as YYYY-MM")
    return months[0]


def year_of(cell: object) -> int | None:
    """Return the year if the cell is a year of four digits."""
    year = re.fullmatch(r"([1-9][0-9]{3})([.,]00?)?", clean_text(cell))
    return int(year[1]) if year else None


def month_of_year(cell: object) -> int | None:
    """Return 0 to 11 if the cell is a month's name or number, with no year."""
    name = spelling_key(cell)
    month = int(name) if re.fullmatch("[0-9]{1,2}", name) else MONTH_NAMES.get(name, 0)
    return month - 1 if 1 <= month <= 12 else None


def make_date(year: int, month: str, day: str = "") -> Date | None:
    """Return the date, or None if the calendar has no such date. `month` is a name or a number."""
    try:
        number = int(month) if month.isdigit() else MONTH_NAMES.get(spelling_key(month), 0)
        date = datetime.date(year, number, int(day or 1))
    except (ValueError, OverflowError):
        return None
    return Date(12 * year + date.month - 1, date.day if day else 0)
