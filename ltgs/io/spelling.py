"""When two spellings mean the same column or the same plant."""

import re
import unicodedata

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad")) | dict.fromkeys([*range(32), 127], " ")


def text(cell: object) -> str:
    """A cell as trimmed text. A whole number has no decimals, however a spreadsheet stored it."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).split())


def identifier(cell: object) -> str:
    """An id as it is shown: 14.0 is 14."""
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", text(cell))


def key(cell: object) -> str:
    """What is left without letter case, accents, spaces and punctuation, except between digits."""
    plain = unicodedata.normalize("NFKD", text(cell)).casefold()
    plain = re.sub("[\u0300-\u036f]", "", plain)
    if whole := re.fullmatch(r"([0-9]+)(?:[.,]0{1,2})?", plain):
        return whole[1].lstrip("0") or "0"
    if re.match("-[0-9]", plain):  # -1 is not plant 1
        return plain
    return re.sub(r"(?<![0-9])[ _./()\[\]-]|[ _./()\[\]-](?![0-9])", "", plain) or plain


def has_letter(cell: object) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell))
