"""Reading exph.dat, the hydro expansion (expansão hidroelétrica).

For each plant under construction, this NEWAVE file says when the dead storage (volume morto, the water below
the minimum volume) is filled, and when each new machine (a turbine with its generator) starts.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ltgs.newave.deck.text_files import THREE_HEADER_LINES, Record, TextFile
from ltgs.newave.readers.plant_registry import RegistryEntry, total_rating

# The first column of each optional field of a line, and the column after its last, counted from 0.
_FILLING_START_COLUMNS, _FILLING_MONTHS_COLUMNS = (18, 25), (31, 33)
_MACHINE_COLUMNS, _MACHINE_SET_COLUMNS = (44, 58), (63, 65)


class NewMachine(NamedTuple):
    first_month: np.datetime64
    capacity_mw: float
    discharge_max_m3s: float


@dataclass
class Expansion:
    """What is built at one plant."""

    filled: np.datetime64 | None = None  # the first month after the dead storage is full
    machine_records: list[Record] = field(default_factory=list)

    def machines(self, entry: RegistryEntry) -> list[NewMachine]:
        """Return the new machines of the plant whose registry entry is given.

        exph.dat gives a machine's power, but not its discharge. The registry (hidr.dat) groups a plant's
        machines in sets (conjuntos), and a new machine gets the discharge per MW of its set. If the set is
        not given, or has no nominal power or flow, the machine gets the discharge per MW of the whole plant.
        """
        machines = []
        for record in self.machine_records:
            has_set = record.has_text(*_MACHINE_SET_COLUMNS)
            machine_set = record.integer("conjunto_maquina_entrada", "CJ") if has_set else 0
            rated_mw = entry.get(f"potencia_nominal_conjunto_{machine_set}")
            rated_m3s = entry.get(f"vazao_nominal_conjunto_{machine_set}")
            if not rated_mw or not rated_m3s:
                rated_mw, rated_m3s = total_rating(entry, "potencia"), total_rating(entry, "vazao")
            if not rated_mw:
                raise record.fault("hidr.dat gives no rating for this machine's set")
            capacity_mw = record.number("potencia_instalada", "POT.")
            first_month = record.month("data_entrada_operacao", "ENTRADA")
            machines.append(NewMachine(first_month, capacity_mw, capacity_mw * rated_m3s / rated_mw))
        return machines


def read_expansions(text: TextFile | None) -> dict[int, Expansion]:
    """Return the expansions by plant code. There are none if the deck has no such file."""
    if text is None:
        return {}
    expansions = defaultdict[int, Expansion](Expansion)
    rows = [row for row in text.data_rows(3) if text.lines[row].split()[0] != "9999"]  # 9999 ends each plant.
    for record in text.parse_table("Exph", "expansoes", rows, THREE_HEADER_LINES):
        expansion = expansions[record.integer("codigo_usina", "COD")]
        if record.has_text(*_FILLING_START_COLUMNS):
            has_duration = record.has_text(*_FILLING_MONTHS_COLUMNS)
            months = record.integer("duracao_enchimento", "DUR.MESES") if has_duration else 0
            expansion.filled = record.month("data_inicio_enchimento", "INICIO") + months
        if record.has_text(*_MACHINE_COLUMNS):
            expansion.machine_records.append(record)
    return dict(expansions)
