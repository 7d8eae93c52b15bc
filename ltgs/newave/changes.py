"""modif.dat: changes to the registry, for good or from a date.

Its format is free, so it is split here. inewave cuts each word to a fixed width, which can cost an exponent,
and passes over keywords in lower case.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.production import Array
from ltgs.newave.general import Dates, month_of
from ltgs.newave.text import Text, to_number

Entry = dict[str, Any]  # a plant's record in the registry, under inewave's names

MONTHS = ("JAN", "FEV", "MAR", "ABR", "MAI", "JUN", "JUL", "AGO", "SET", "OUT", "NOV", "DEZ")
_SCALARS = {
    "NUMCNJ": "numero_conjuntos_maquinas",
    "PRODESP": "produtibilidade_especifica",
    "PERDHIDR": "perdas",
    "TEIF": "teif",
    "IP": "ip",
}
_BY_SET = {"NUMMAQ": "maquinas_conjunto", "POTEFE": "potencia_nominal_conjunto"}
_CURVES = {"VOLCOTA": "volume_cota", "COTAREA": "cota_area"}
_VOLUMES: dict[str, tuple[str, Callable[[float, float], float]]] = {
    "VOLMIN": ("volume_minimo", max),
    "VOLMAX": ("volume_maximo", min),
}
OF_THE_PLANT = ("NUMCNJ", "NUMMAQ", "POTEFE", "PRODESP", "PERDHIDR", "VOLCOTA", "VOLMIN", "VOLMAX")
OF_ITS_OPERATION = ("TEIF", "IP", "COTAREA", "COEFEVAP")


class Change(NamedTuple):
    place: str
    key: str
    words: list[str]

    def number(self, position: int = 0, least: float = 0, most: float = math.inf) -> float:
        word = self.words[position] if position < len(self.words) else ""
        if not least <= (value := to_number(word)) <= most:
            within = (
                f" from {least:g} to {most:g}" if most < math.inf else " that is not negative" * (least == 0)
            )
            raise InputError(f"{self.place}: {self.key} needs a number{within}, not {word!r}")
        return value

    def level(self) -> float:
        return self.number(least=-math.inf)

    def volume_hm3(self, low: float, high: float) -> float:
        """It is given in hm³, or as a percentage of the useful storage."""
        unit = "".join(self.words[1:2]).upper()
        if unit not in ("%", "H"):
            raise InputError(f"{self.place}: {self.key} needs a volume and its unit, '%' or 'h'")
        return low + self.number() / 100 * (high - low) if unit == "%" else self.number()


class Changes:
    """One plant's. Each is taken out as it is used, so that the rest can be named."""

    def __init__(self) -> None:
        self.left: list[Change] = []

    def has(self, *keys: str) -> bool:
        return any(change.key in keys for change in self.left)

    def take(self, *keys: str) -> list[Change]:
        taken = [change for change in self.left if change.key in keys]
        self.left = [change for change in self.left if change.key not in keys]
        return taken

    def apply(self, entry: Entry, keys: tuple[str, ...]) -> None:
        low, high = entry["volume_minimo"], entry["volume_maximo"]
        for change in self.take(*keys):
            if change.key in _SCALARS:
                entry[_SCALARS[change.key]] = change.number()
            elif change.key in _BY_SET:
                entry[f"{_BY_SET[change.key]}_{change.number(1, 1, 5):.0f}"] = change.number()
            elif change.key in _CURVES:
                entry |= {f"a{n}_{_CURVES[change.key]}": change.number(n, -math.inf) for n in range(5)}
            elif change.key in _VOLUMES:
                name, within = _VOLUMES[change.key]
                entry[name] = change.volume_hm3(low, high)
                entry["volume_referencia"] = within(entry["volume_referencia"], entry[name])
            else:
                entry[f"evaporacao_{MONTHS[int(change.number(1, 1, 12)) - 1]}"] = change.level()

    def during(
        self, key: str, dates: Dates, otherwise: float, value: Callable[[Change], float] = Change.number
    ) -> Array:
        """A dated change holds until the next. Of two for one month, the later line wins."""
        values = np.full(len(dates), float(otherwise))
        for month, change in sorted(self._dated(key), key=lambda dated: dated[0]):
            values[dates >= month] = value(change)
        return values

    def _dated(self, key: str) -> Iterator[tuple[np.datetime64, Change]]:
        for change in self.take(key):
            if "".join(change.words[1:2]).upper() not in ("PRE", "POS"):  # the years around the study
                month = month_of(int(change.number(1, 1000, 9999)), int(change.number(0, 1, 12)))
                yield month, change._replace(words=change.words[2:])


def read_changes(text: Text | None) -> defaultdict[int, Changes]:
    """By registry code."""
    changes, plant = defaultdict[int, Changes](Changes), None
    if text is None:
        return changes
    for n in text.rows(2):
        key, *words = re.sub("""['",]""", " ", text.lines[n]).split() or ["?"]
        change = Change(text.at(n), key.upper(), words)
        if change.key == "USINA":
            plant = changes[int(change.number())]
        elif plant is None:
            raise InputError(f"{change.place}: comes before any line USINA that names its plant")
        else:
            plant.left.append(change)
    return changes


def tally(groups: list[Changes]) -> list[str]:
    """How many records of each keyword are left."""
    counts = Counter(change.key for changes in groups for change in changes.left)
    return [f"{count} {key}" for key, count in sorted(counts.items())]
