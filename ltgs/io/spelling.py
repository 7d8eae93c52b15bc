"""Normalizing the text of cells, so that different spellings of a heading or an id compare equal."""

import re
import unicodedata

# A table for `str.translate`: it deletes zero-width characters, and turns control characters into spaces.
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad")) | dict.fromkeys([*range(32), 127], " ")
_ACCENTS = re.compile("[\u0300-\u036f]")
_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:[.,]0{1,2})?")
_SEPARATORS_NOT_BETWEEN_DIGITS = re.compile(r"(?<![0-9])[ _./()\[\]-]|[ _./()\[\]-](?![0-9])")


def clean_text(cell: object) -> str:
    """Return the cell as trimmed text. A whole number that a spreadsheet stored as 14.0 becomes `14`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(unicodedata.normalize("NFC", str(cell)).translate(_INVISIBLE).split())


def clean_id(cell: object) -> str:
    """Return an id as results show it. Like `clean_text`, but the text `14.0` or `14,00` becomes `14` too."""
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", clean_text(cell))


def unescape_formula(text: str) -> str:
    """Drop the apostrophe that `ltgs.io.writing.write_csv` puts before text that looks like a formula."""
    return text[1:] if text.startswith(("'=", "'+", "'-", "'@")) else text


def spelling_key(cell: object) -> str:
    """Return the cell's spelling key: the form in which two spellings are compared.

    The key drops letter case, accents, a whole number's leading zeros, and any space or punctuation that is
    not between two digits. So `Capacity (MW)` and `capacity_mw` have the same key, as do `014` and `14.0`.
    """
    plain = unicodedata.normalize("NFKD", clean_text(cell)).casefold()
    plain = _ACCENTS.sub("", plain)
    if whole := _WHOLE_NUMBER.fullmatch(plain):
        return whole[1].lstrip("0") or "0"
    if re.match("-[0-9]", plain):  # -1 is not plant 1
        return plain
    return _SEPARATORS_NOT_BETWEEN_DIGITS.sub("", plain) or plain


def has_letter(cell: object) -> bool:
    return isinstance(cell, str) and bool(re.search(r"[^\W\d]", cell))
