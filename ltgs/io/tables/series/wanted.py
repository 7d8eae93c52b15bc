"""What is looked for in a table of dated values, and the words under which the field keeps it."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ltgs.io.faults import listed, quoted
from ltgs.io.spelling import key
from ltgs.io.tables.numbers import read_numbers
from ltgs.io.tables.roster import Roster
from ltgs.io.tables.table import Table
from ltgs.model.production import Array

_ANY_SUBJECT = "id name nome nombre code codigo cod variable"
_PLANTS = (
    "plant plantid plantname station stationid gauge site reservoir usina uhe codusina nomusina "
    "codigousina nomeusina posto codposto codigoposto reservatorio idreservatorio nomreservatorio "
    "estacao central embalse estacion"
)
_AREAS = "area region zone regiao zona subsystem subsistema idsubsistema nomsubsistema submercado"
_GAUGES_IN_A_DECK = (320, 600)
_ANY_VALUE = "value valor"
_FLOWS = "inflow inflows flow flows vazao vazoes caudal q discharge streamflow afluencia"
_LOADS = "demand demandmw load carga demanda"


@dataclass(frozen=True)
class Wanted:
    role: str
    roster: Roster  # the series, at the positions 0, 1, ...
    meaning: str  # of one of them, to go before its name
    unit: str = ""
    subjects: Sequence[str] = ()  # the keys of the headings over names of series
    words: Sequence[str] = ()  # and over their values
    kind: str = ""  # of flows
    signed: bool = True
    every: bool = True  # or else any of the series shows that a table is the one

    @property
    def keys(self) -> set[str]:
        return set(map(key, self.roster.labels.values()))

    @property
    def enough(self) -> int:
        """How many of the series a header or a column must name."""
        return max(len(self.roster.names), 1) if self.every else 1

    def numbers(self, table: Table, columns: Sequence[int], decimal: str | None, gaps: bool) -> Array:
        """With `gaps`, a cell may be empty."""
        return read_numbers(table, columns, decimal, columns if gaps else (), self.signed)

    def check_matches(self, table: Table, labels: Mapping[int, Sequence[str]], gauges: set[str]) -> None:
        """Warn of doubtful matches. `labels` has those of each series, and `gauges` all that are gauges'.

        A table that has no gauge beside those matched was made for the case, so its numbers are trusted.
        """
        roster = self.roster
        unnamed = [p for p in labels if p not in roster.gauges and not roster.check_name(table, p, labels[p])]
        numbered = [p for p in unnamed if roster.names[p].isdigit() and gauges.intersection(labels[p])]
        if self.kind and numbered and gauges.difference(*labels.values()):
            table.warn(
                f"ids were matched to gauge numbers, for {listed(map(roster.describe, numbered))}; a plant's "
                "gauge need not have its number, so give it in a column 'gauge' of the plants' table"
            )

    def refuse_absent(self, table: Table, found: Collection[int], lack: str) -> None:
        for position, name in self.roster.names.items():
            if position not in found:
                gauge = f", whose gauge is {quoted(g)}" if (g := self.roster.gauges.get(position)) else ""
                table.header_fault(f"{lack} for {self.meaning} {quoted(name)}{gauge}")


def gauge_labels(heading: str, labels: Collection[str]) -> set[str]:
    """The labels like `FURNAS (6)`, and the numbers if they are headed like `Posto` or are a whole deck's."""
    numbers = {label for label in labels if key(label).isdigit()}
    headed = re.search("gauge|posto|estacao|estacion", key(heading)) or len(numbers) in _GAUGES_IN_A_DECK
    return {label for label in labels if re.match(r"\D.*\([0-9]+\)", label) or (headed and label in numbers)}


def inflows(ids: Sequence[str], names: Sequence[str], gauges: Sequence[str], kind: str) -> Wanted:
    roster = Roster("plant", dict(enumerate(ids)), dict(enumerate(names)), gauges)
    subjects, words = f"{_PLANTS} {_ANY_SUBJECT}".split(), f"{_FLOWS} {_ANY_VALUE}".split()
    return Wanted("inflows", roster, "the flows of plant", "m³/s", subjects, words, kind)


def demand(areas: Sequence[str]) -> Wanted:
    roster = Roster("area", dict(enumerate(areas)))
    subjects, words = f"{_AREAS} {_ANY_SUBJECT}".split(), f"{_LOADS} {_ANY_VALUE}".split()
    return Wanted("demand_mw", roster, "the demand of area", "MW", subjects, words, signed=False, every=False)


WHOLE_DEMAND = replace(
    demand(["demand_mw"]),
    meaning="the demand (a column per area needs format = 2 and thermal); name it",
    subjects=(),
)


def multipliers(names: Sequence[str]) -> Wanted:
    return Wanted("multipliers", Roster("column", dict(enumerate(names))), "the multipliers")
