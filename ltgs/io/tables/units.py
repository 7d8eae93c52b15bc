"""Units as people write them in a heading, or in a row under the header. None is ever converted."""

import re
import unicodedata

from ltgs.io.faults import quoted
from ltgs.io.spelling import text

_AMOUNT = (
    r"(?:x?10[0-9]|1e[0-9]|1000)?(?:(?:k|h|da|c|m)?m[0-9]?|m3s(?:-1)?|ft3?|cfs|cms|cumecs?|mcm|masl|acre-?ft"
    r"|[kmgt]w(?:h|-?med(?:ios?)?|-?mes|m|avg|a)?|%|pu|[a-z]{0,2}[$€£]|usd|brl|eur)"
)
_PERIOD = "s|sec|seg|min|h|hr|hour|hora|d|day|dia|month|mes|year|yr|ano"
_UNIT = re.compile(rf"(?:{_AMOUNT}|l(?=/))(?:[/*·](?:{_AMOUNT}|(?:{_PERIOD})(?:-1)?))*")
_LONGEST = 30
_SPELLINGS = {
    "m³/s": "m3/(s|sec|seg)|m3[*·]?s-1|m3s|cms|cumecs?",
    "hm³": "hm3|x?106m3|1e6m3|mm3|mcm",
    "MW": "mw(-?med(ios?)?|m|avg|a)?|mwh/h",
    "m": "m|masl",
    "a price per MWh": ".*/mwh|[a-z]{0,2}[$€£]|usd|brl|eur",
    "a fraction": "[^%]*",
}
_OF_COLUMNS = {
    "_m3s$": "m³/s",
    "_hm3$": "hm³",
    "_mw$": "MW",
    "_m$|_0$": "m",
    "_per_mwh$": "a price per MWh",
    "_fraction$|_storage$": "a fraction",
}


def split_unit(cell: object) -> tuple[str, str]:
    """The text before its unit, and that unit, as of `upper (m3/s)`. Either may be empty."""
    label = text(cell)
    for start in re.finditer(r"^|[ _,(\[]", label):
        rest = label[start.start() :]
        if len(rest) <= _LONGEST and _UNIT.fullmatch(_plain(rest)):
            return label[: start.start()], rest.strip(" _,").removeprefix("(").removesuffix(")").strip("[]")
    return label, ""


def unit_of(column: str) -> str:
    """The unit that a column of this name is in, or nothing if any will do."""
    return next((unit for pattern, unit in _OF_COLUMNS.items() if re.search(pattern, column)), "")


def wrong_unit(given: str, wanted: str) -> str | None:
    """The cause, unless the units agree or either is not known."""
    if not given or not wanted or re.fullmatch(_SPELLINGS[wanted], _plain(given)):
        return None
    return f"its unit is {quoted(given)}, and must be {wanted}; convert the numbers"


def _plain(unit: str) -> str:
    plain = unicodedata.normalize("NFKD", unit).casefold().replace("\u2212", "-").replace("**", "")
    return re.sub(r"[\u0300-\u036f _,.^()\[\]]", "", plain)
