"""Recognizing the units in a heading or in a row under the header, in order to check them.

A wrong unit is refused. No number is ever converted.
"""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from ltgs.io.faults import quoted
from ltgs.io.spelling import clean_text

# These patterns match a unit after `_normalized`. `_UNIT` recognizes any unit, right or wrong: an amount
# (length, volume, flow, power, energy, share or money), which others, or periods, may multiply or divide.
_AMOUNT = (
    r"(?:x?10[0-9]|1e[0-9]|1000)?(?:(?:k|h|da|c|m)?m[0-9]?|m3s(?:-1)?|ft3?|cfs|cms|cumecs?|mcm|masl|acre-?ft"
    r"|[kmgt]w(?:h|-?med(?:ios?)?|-?mes|m|avg|a)?|%|pu|[a-z]{0,2}[$€£]|usd|brl|eur)"
)
_PERIOD = "s|sec|seg|min|h|hr|hour|hora|d|day|dia|month|mes|year|yr|ano"
_UNIT = re.compile(rf"(?:{_AMOUNT}|l(?=/))(?:[/*·](?:{_AMOUNT}|(?:{_PERIOD})(?:-1)?))*")
_LONGEST_UNIT = 30
_SPELLINGS = {  # {expected unit: the ways to write it}
    "m³/s": "m3/(s|sec|seg)|m3[*·]?s-1|m3s|cms|cumecs?",
    "hm³": "hm3|x?106m3|1e6m3|mm3|mcm",
    "MW": "mw(-?med(ios?)?|m|avg|a)?|mwh/h",
    "m": "m|masl",
    "a price per MWh": ".*/mwh|[a-z]{0,2}[$€£]|usd|brl|eur",
    "a fraction": "[^%]*",
}
_UNIT_BY_SUFFIX = {  # {end of a column's name: its unit}
    "_m3s$": "m³/s",
    "_hm3$": "hm³",
    "_mw$": "MW",
    "_m$|_0$": "m",
    "_per_mwh$": "a price per MWh",
    "_fraction$|_storage$": "a fraction",
}


class NameAndUnit(NamedTuple):
    name: str
    unit: str


def split_unit(cell: object) -> NameAndUnit:
    """Split a text such as `upper (m3/s)` into its name and its unit. Either may be empty."""
    return next(possible_splits(cell))


def possible_splits(cell: object) -> Iterator[NameAndUnit]:
    """Yield each way to read a text as a name and a unit, from the shortest name to the whole text."""
    label = clean_text(cell)
    for start in re.finditer(r"^|[ _,(\[]", label):
        rest = label[start.start() :]
        if len(rest) <= _LONGEST_UNIT and _UNIT.fullmatch(_normalized(rest)):
            unit = rest.strip(" _,").removeprefix("(").removesuffix(")").strip("[]")
            yield NameAndUnit(label[: start.start()], unit)
    yield NameAndUnit(label, "")


def implied_unit(column: str) -> str:
    """Return the unit that a column's name implies, or an empty text if any unit will do."""
    return next((unit for pattern, unit in _UNIT_BY_SUFFIX.items() if re.search(pattern, column)), "")


def unit_mismatch(given: str, expected: str) -> str | None:
    """Return the cause of a fault if the units differ. Return None if they agree or either is empty."""
    if not given or not expected or re.fullmatch(_SPELLINGS[expected], _normalized(given)):
        return None
    return f"its unit is {quoted(given)}, and must be {expected}; convert the numbers"


def _normalized(unit: str) -> str:
    plain = unicodedata.normalize("NFKD", unit).casefold().replace("\u2212", "-").replace("**", "")
    return re.sub(r"[\u0300-\u036f _,.^()\[\]]", "", plain)
