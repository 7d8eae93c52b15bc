"""Months and dates as people write them. A month is a count from January of the year 0."""

import calendar
import datetime
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ltgs.io.faults import quoted
from ltgs.io.spelling import key, text
from ltgs.io.tables.numbers import possible_values
from ltgs.io.tables.units import split_unit

MONTH_HEADINGS = ("month", "mes", "date", "data")
YEAR_HEADINGS = ("year", "ano", "anio", "yr")

_LANGUAGES = (
    "january february march april may june july august september october november december",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_NAMES = {
    name[:length]: month
    for language in _LANGUAGES
    for month, name in enumerate(language.split(), 1)
    for length in (3, 4, len(name))
}
_TIME = re.compile(
    r"[T ][0-9]{1,2}:[0-9]{2}(:[0-9.]+)?( ?[AP]M)?(Z|[+-]00:?00|[+-][0-9]{2}:?[0-9]{2})?$", re.I
)
_SHORT_YEAR = re.compile(r"([0-9]{1,2}[-/.])?([0-9]{1,2}|[^\W\d]{3})[-/.][0-9]{2}($|[ T])")
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "m"}


class Date(NamedTuple):
    month: int
    day: int = 0  # if none was written

    def __str__(self) -> str:
        return spell(self.month) + f"-{self.day:02d}" * (self.day > 0)


Readings = tuple[Date | None, Date | None]  # if the day comes before the month, and if after


def spell(month: int) -> str:
    return f"{month // 12:04d}-{month % 12 + 1:02d}"


def days_in(month: int) -> int:
    return calendar.monthrange(month // 12, month % 12 + 1)[1]


def date_readings(cell: object) -> Readings:
    """The two differ for a date like 01/05/1952.

    Raises ValueError with the cause if the cell is no month either way.
    """
    if isinstance(cell, datetime.date | np.datetime64):
        cell = str(cell)[:10]
    elif isinstance(cell, float) and not cell.is_integer():
        raise ValueError(f"{cell} is a number, not a month; write it as YYYY-MM")
    plain = _TIME.sub("", text(cell))
    plain = re.sub(r"^([0-9]{4})([0-9]{2})([0-9]{2})?$", r"\1-\2-\3", plain)
    parts = [part for part in re.findall(r"[0-9]+|[^\W\d_]+", plain) if part.lower() not in _FILLERS]
    years = [part for part in parts if re.fullmatch("[0-9]{4}", part)]
    if len(years) == 1 and len(parts) in (2, 3) and years[0] in (parts[0], parts[-1]):
        rest = [part for part in parts if part != years[0]]
        if named := [part for part in rest if not part.isdigit()]:
            orders = [[named[0], *(part for part in rest if part is not named[0])]] * 2
        else:
            orders = [rest, rest] if parts[0] == years[0] else [rest[::-1], rest]
        day_first = date_of(int(years[0]), *orders[0])
        day_last = day_first if orders[0] == orders[1] else date_of(int(years[0]), *orders[1])
        if day_first is not None or day_last is not None:
            return day_first, day_last
    if not plain:
        raise ValueError("the cell is empty; expected a month")
    short = len(parts) in (2, 3) and not years
    why = "has no four-digit year (a two-digit year is ambiguous)" if short else "is not a month"
    raise ValueError(f"{quoted(text(cell))} {why}; write it as YYYY-MM, such as 1952-05")


def is_date(cell: object) -> bool:
    try:
        return any(date_readings(cell))
    except ValueError:
        return False


def resembles_date(cell: object) -> bool:
    """Whether the cell is a date, or would be one if its year had four digits instead of two."""
    return is_date(cell) or (bool(_SHORT_YEAR.match(text(cell))) and not possible_values(cell))


def two_readings(cell: object, readings: Readings) -> str:
    """Why a date is refused whose table does not show, or shows otherwise, which part is the day."""
    months = [spell(date.month) for date in readings if date]
    why = f"it could be {' or '.join(months)}" if len(months) > 1 else "other rows have them the other way"
    return f"cannot tell the day from the month in {quoted(cell)}: {why}; write it as YYYY-MM or YYYY-MM-DD"


def year_of(cell: object) -> int | None:
    year = re.fullmatch(r"([1-9][0-9]{3})([.,]00?)?", text(cell))
    return int(year[1]) if year else None


def month_columns(header: Sequence[object], numbered: bool) -> list[int]:
    """The columns of January to December, if each has one: by its name or, if `numbered`, its number."""
    names = [key(split_unit(heading)[0]) for heading in header] if len(header) > 12 else []
    named = {column: name for column, name in enumerate(names) if name in _NAMES}
    numbers = {column: name for column, name in enumerate(names) if numbered and name.isdigit()}
    for among in (named, numbers):
        columns = {month_of_year(name): column for column, name in among.items()}
        if len(among) == 12 and columns.keys() == set(range(12)):
            return [columns[month] for month in range(12)]
    return []


def month_of_year(cell: object) -> int | None:
    """0 to 11 if the cell is a month's name or number, with no year."""
    name = key(cell)
    month = int(name) if re.fullmatch("[0-9]{1,2}", name) else _NAMES.get(name, 0)
    return month - 1 if 1 <= month <= 12 else None


def one_month(value: object) -> str:
    """A month that stands alone, as YYYY-MM."""
    months = sorted({spell(date.month) for date in date_readings(value) if date})
    if len(months) > 1:
        raise ValueError(f"{quoted(value)} could be {' or '.join(months)}; write it as YYYY-MM")
    return months[0]


def date_of(year: int, month: str, day: str = "") -> Date | None:
    try:
        number = int(month) if month.isdigit() else _NAMES.get(key(month), 0)
        date = datetime.date(year, number, int(day or 1))
    except (ValueError, OverflowError):
        return None
    return Date(12 * year + date.month - 1, date.day if day else 0)
