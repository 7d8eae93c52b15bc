"""Months as people write them. A month is a count from January of the year 0."""

import datetime
import re

import numpy as np

from ltgs.io.reading.faults import quoted
from ltgs.io.reading.spelling import key, text

MONTH_HEADINGS = ("month", "mes", "date", "data")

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
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "m"}


def spell(month: int) -> str:
    return f"{month // 12:04d}-{month % 12 + 1:02d}"


def month_readings(cell: object) -> tuple[int | None, int | None]:
    """The month if a day comes before it, and if one comes after. They differ for a date like 01/05/1952.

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
        day_first, day_last = (_month(int(years[0]), *order) for order in orders)
        if day_first is not None or day_last is not None:
            return day_first, day_last
    if not plain:
        raise ValueError("the cell is empty; expected a month")
    why = "has no four-digit year" if len(parts) in (2, 3) and not years else "is not a month"
    raise ValueError(f"{quoted(text(cell))} {why}; write it as YYYY-MM, such as 1952-05")


def month_of_year(cell: object) -> int | None:
    """0 to 11 if the cell is a month's name or number, with no year."""
    name = key(cell)
    month = int(name) if re.fullmatch("[0-9]{1,2}", name) else _NAMES.get(name, 0)
    return month - 1 if 1 <= month <= 12 else None


def one_month(value: object) -> str:
    """A month that stands alone, as YYYY-MM."""
    months = sorted({spell(month) for month in month_readings(value) if month is not None})
    if len(months) > 1:
        raise ValueError(f"{quoted(value)} could be {' or '.join(months)}; write it as YYYY-MM")
    return months[0]


def _month(year: int, month: str, day: str = "1") -> int | None:
    try:
        return 12 * year + datetime.date(year, _NAMES.get(key(month)) or int(month), int(day)).month - 1
    except (ValueError, OverflowError):
        return None
