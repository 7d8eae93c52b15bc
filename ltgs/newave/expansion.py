"""exph.dat: when new lakes are filled, and when new machines start."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ltgs.newave.changes import Entry
from ltgs.newave.convert import over_machines
from ltgs.newave.text import HEADER, Record, Text


class Machine(NamedTuple):
    month: np.datetime64
    capacity_mw: float
    discharge_max_m3s: float


@dataclass
class Works:
    """What is built at one plant."""

    filled: np.datetime64 | None = None  # the first month after the dead storage is full
    entries: list[Record] = field(default_factory=list)

    def machines(self, entry: Entry) -> list[Machine]:
        """A machine passes as much water per MW as its set in the registry, or else as the whole plant."""
        machines = []
        for record in self.entries:
            number = record.code("conjunto_maquina_entrada", "CJ") if record.filled(63, 65) else 0
            power, flow = (entry.get(f"{name}_nominal_conjunto_{number}") for name in ("potencia", "vazao"))
            if not power or not flow:
                power, flow = (over_machines(entry, name) for name in ("potencia", "vazao"))
            if not power:
                raise record.fault("hidr.dat gives no rating for this machine's set")
            size = record.number("potencia_instalada", "POT.")
            machines.append(
                Machine(record.month("data_entrada_operacao", "ENTRADA"), size, size * flow / power)
            )
        return machines


def read_works(text: Text | None) -> dict[int, Works]:
    """By registry code."""
    if text is None:
        return {}
    works = defaultdict[int, Works](Works)
    rows = [n for n in text.rows(3) if text.lines[n].split()[0] != "9999"]
    for record in text.table("Exph", "expansoes", rows, HEADER):
        plant = works[record.code("codigo_usina", "COD")]
        if record.filled(18, 25):
            months = record.code("duracao_enchimento", "DUR.MESES") if record.filled(31, 33) else 0
            plant.filled = record.month("data_inicio_enchimento", "INICIO") + months
        if record.filled(44, 58):
            plant.entries.append(record)
    return dict(works)
