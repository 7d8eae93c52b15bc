"""Reading modif.dat (modificações), which modifies the data in hidr.dat, NEWAVE's registry of hydro plants.

A line "USINA code" names a plant, and each line after it has a keyword and its values. A permanent
modification, such as "VOLMAX 800 'h'", replaces a field of the registry. A dated one, such as
"VMAXT 12 2030 75 '%'", begins with a month and a year, and holds until the next of the same keyword.

The file is in free format, and is parsed here without inewave. That library cuts each word to a fixed width,
which can drop an exponent, and it ignores keywords in lower case.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.production import Array
from ltgs.newave.deck.text_files import TextFile, to_number
from ltgs.newave.readers.plant_registry import EVAPORATION_FIELDS, RegistryEntry
from ltgs.newave.study_calendar import Dates, month_of

# The permanent modifications that every import applies, and those that only an import with `--full` needs.
PHYSICAL_KEYWORDS = ("NUMCNJ", "NUMMAQ", "POTEFE", "PRODESP", "PERDHIDR", "VOLCOTA", "VOLMIN", "VOLMAX")
OUTAGE_AND_EVAPORATION_KEYWORDS = ("TEIF", "IP", "COTAREA", "COEFEVAP")

# The fields of the registry that those keywords replace.
_SCALAR_FIELDS = {
    "NUMCNJ": "numero_conjuntos_maquinas",  # the number of sets of machines
    "PRODESP": "produtibilidade_especifica",  # k
    "PERDHIDR": "perdas",  # the head loss
    "TEIF": "teif",  # the forced outage rate
    "IP": "ip",  # the planned outage rate
}
# These give the number of machines in a set, or the power of each, followed by the set's number (1 to 5).
_MACHINE_SET_FIELDS = {"NUMMAQ": "maquinas_conjunto", "POTEFE": "potencia_nominal_conjunto"}
_POLYNOMIAL_FIELDS = {"VOLCOTA": "volume_cota", "COTAREA": "cota_area"}  # level by volume, and area by level


class Modification(NamedTuple):
    """One line of modif.dat: its file and line number for messages, its keyword, and the words after that."""

    place: str
    keyword: str
    words: list[str]

    def number(self, position: int = 0, least: float = 0, most: float = math.inf) -> float:
        """Return `words[position]` as a number. Raise an InputError unless it is from `least` to `most`."""
        word = self.words[position] if position < len(self.words) else ""
        value = to_number(word)
        if least <= value <= most:
            return value
        expected = "a number"
        if most < math.inf:
            expected += f" from {least:g} to {most:g}"
        elif least == 0:
            expected += " that is not negative"
        raise InputError(f"{self.place}: {self.keyword} needs {expected}, not {word!r}")

    def signed_number(self, position: int = 0) -> float:
        return self.number(position, least=-math.inf)

    def volume_hm3(self, low: float, high: float) -> float:
        """Return a volume that is given in hm³ ('h'), or as a percentage of the range from low to high."""
        if self.second_word == "%":
            return low + self.number() / 100 * (high - low)
        if self.second_word == "H":
            return self.number()
        raise InputError(f"{self.place}: {self.keyword} needs a volume and its unit, '%' or 'h'")

    @property
    def second_word(self) -> str:
        """A volume's unit or a date's year, in upper case. It is empty if the line has no such word."""
        return self.words[1].upper() if len(self.words) > 1 else ""


class PlantModifications:
    """One plant's modifications. Each is removed as it is used, so that the unused ones can be reported."""

    def __init__(self) -> None:
        self.unused: list[Modification] = []

    def has(self, *keywords: str) -> bool:
        return any(line.keyword in keywords for line in self.unused)

    def take(self, *keywords: str) -> list[Modification]:
        """Remove and return the modifications with those keywords, in the file's order."""
        taken = [line for line in self.unused if line.keyword in keywords]
        self.unused = [line for line in self.unused if line.keyword not in keywords]
        return taken

    def apply(self, entry: RegistryEntry, keywords: tuple[str, ...]) -> None:
        """Take the permanent modifications with those keywords, and write them into `entry`."""
        # A percentage in VOLMIN or VOLMAX refers to this range, from before either is applied.
        low, high = entry["volume_minimo"], entry["volume_maximo"]
        for line in self.take(*keywords):
            if line.keyword in _SCALAR_FIELDS:
                entry[_SCALAR_FIELDS[line.keyword]] = line.number()
            elif line.keyword in _MACHINE_SET_FIELDS:
                value, machine_set = line.number(), line.number(1, least=1, most=5)
                entry[f"{_MACHINE_SET_FIELDS[line.keyword]}_{machine_set:.0f}"] = value
            elif line.keyword in _POLYNOMIAL_FIELDS:
                for power in range(5):
                    entry[f"a{power}_{_POLYNOMIAL_FIELDS[line.keyword]}"] = line.signed_number(power)
            elif line.keyword == "VOLMIN":
                entry["volume_minimo"] = line.volume_hm3(low, high)
                entry["volume_referencia"] = max(entry["volume_referencia"], entry["volume_minimo"])
            elif line.keyword == "VOLMAX":
                entry["volume_maximo"] = line.volume_hm3(low, high)
                entry["volume_referencia"] = min(entry["volume_referencia"], entry["volume_maximo"])
            else:  # COEFEVAP
                depth_mm, month = line.signed_number(), int(line.number(1, least=1, most=12))
                entry[EVAPORATION_FIELDS[month - 1]] = depth_mm

    def take_monthly(
        self,
        keyword: str,
        dates: Dates,
        default: float,
        value_of: Callable[[Modification], float] = Modification.number,
    ) -> Array:
        """Take the dated modifications with that keyword, and return the value in force in each month.

        The months before the first modification get `default`. If two modifications have the same date, the
        later line wins. `value_of` is given each modification without its date.
        """
        values = np.full(len(dates), float(default))
        for month, line in sorted(self._take_dated(keyword), key=lambda dated: dated[0]):
            values[dates >= month] = value_of(line)
        return values

    def _take_dated(self, keyword: str) -> Iterator[tuple[np.datetime64, Modification]]:
        for line in self.take(keyword):
            if line.second_word in ("PRE", "POS"):  # As a year, these mean before and after the study.
                continue
            year, month = line.number(1, least=1000, most=9999), line.number(0, least=1, most=12)
            yield month_of(int(year), int(month)), line._replace(words=line.words[2:])


def read_modifications(text: TextFile | None) -> defaultdict[int, PlantModifications]:
    """Return the modifications by plant code. There are none if the deck has no such file."""
    by_code = defaultdict[int, PlantModifications](PlantModifications)
    if text is None:
        return by_code
    plant = None
    for row in text.data_rows(2):
        # Quotes and commas count as spaces. A line with nothing else gets the unknown keyword "?".
        words = re.sub("""['",]""", " ", text.lines[row]).split() or ["?"]
        line = Modification(text.place_of(row), words[0].upper(), words[1:])
        if line.keyword == "USINA":
            plant = by_code[int(line.number())]
        elif plant is None:
            raise InputError(f"{line.place}: comes before the first USINA line, so it belongs to no plant")
        else:
            plant.unused.append(line)
    return by_code


def count_unused(plants: list[PlantModifications]) -> list[str]:
    """Count the unused modifications by keyword, as in ["2 TURBMINT", "1 VMAXT"]."""
    counts = Counter(line.keyword for plant in plants for line in plant.unused)
    return [f"{count} {keyword}" for keyword, count in sorted(counts.items())]
