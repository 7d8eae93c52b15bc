"""confhd.dat: which of its plants are real, and where their water goes."""

import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.newave.binary import is_registered
from ltgs.newave.text import Record, Text

_STATES = ("EX", "EE", "NE", "NC")  # existing, expanding, not yet built, not considered


class Listing(NamedTuple):
    """A line of confhd.dat."""

    code: int
    name: str
    gauge: int
    below: int
    state: str
    record: Record

    @property
    def label(self) -> str:
        return f"{self.code} {self.name}"


def state_of(record: Record) -> str:
    """Of a hydro or a thermal plant."""
    if (state := record["usina_existente"].upper()) not in _STATES:
        raise record.fault(f"U.EXIS is not one of {', '.join(_STATES)}")
    return state


def read_configuration(text: Text) -> dict[int, Listing]:
    listed, faults = dict[int, Listing](), Faults()
    for record in text.table("Confhd", "usinas", text.rows(2)):
        with faults.caught():
            code, gauge = record.code("codigo_usina", "NUM"), record.code("posto", "POSTO")
            if code in listed:
                raise record.fault("NUM repeats an earlier plant")
            below = record.code("codigo_usina_jusante", "JUS")
            listed[code] = Listing(code, record["nome_usina"], gauge, below, state_of(record), record)
    faults.raise_any()
    if not listed:
        raise InputError(f"{text.place}: lists no plant below its two header lines")
    return listed


def fictitious(listed: dict[int, Listing], registry: pd.DataFrame) -> set[int]:
    """Those named so, and those that copy another plant's gauge and lake but generate nothing."""
    named = {code for code, plant in listed.items() if re.match(r"FICT|FIC[\W_]", plant.name.upper())}
    lakes = {
        code: (plant.gauge, registry["volume_maximo"][code])
        for code, plant in listed.items()
        if is_registered(registry, code)
    }
    idle = {code for code in lakes if registry["produtibilidade_especifica"][code] == 0}
    originals = {lakes[code]: code for code in lakes.keys() - idle - named}
    return named | {
        code
        for code in idle
        if lakes[code] in originals
        and listed[code].below != originals[lakes[code]]  # or it is a dam above it
    }


def downstream(listed: dict[int, Listing], twins: set[int], kept: Collection[int]) -> dict[int, int]:
    """For each real plant, the next of those `kept` down its river, or 0.

    confhd.dat ends a river at a submarket's border and continues it from a fictitious twin, which has
    the same gauge. The registry's own chain is no substitute: it bypasses composite plants.
    """
    twin = {listed[code].gauge: code for code in sorted(twins)}
    original = {listed[code].gauge: code for code in kept}

    def follow(start: int) -> int:
        code = start
        for _ in range(2 * len(listed)):
            plant = listed[code]
            code = plant.below or (0 if code in twins else twin.get(plant.gauge, 0))
            if code == 0 or code in kept:
                return code
            if code not in listed:
                raise plant.record.fault(f"JUS names plant {code}, which the file does not list")
            if code in twins and original.get(listed[code].gauge, start) != start:
                return original[listed[code].gauge]
        raise listed[start].record.fault("the river below runs in a loop")

    below = {code: follow(code) for code in kept}
    for code in listed.keys() - twins - set(kept):
        with suppress(InputError):  # a plant that is left out need not have a sound river
            below[code] = follow(code)
    return below


def course(below: dict[int, int], plant: Listing) -> list[int]:
    """The plant, and each one down its river."""
    path = [plant.code]
    while code := below[path[-1]]:
        if len(path) > len(below):
            raise plant.record.fault("the river below runs in a loop")
        path.append(code)
    return path
