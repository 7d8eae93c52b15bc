"""The rivers of a NEWAVE deck: which plants of confhd.dat are real, and where each one's water goes.

NEWAVE keeps each river within one submarket. Where a real river crosses a border, confhd.dat ends it, and
continues it on the other side from a fictitious plant (usina fictícia). That plant is a twin of the real one
upstream: it has the same gauge (posto, a series of historical flows), but generates nothing. A case needs no
twins, so the river is joined again.

The registry of plants, hidr.dat, has downstream links too. They cannot be used instead, because they bypass
the composite plants, each of which represents several real ones.

A plant is "listed" if confhd.dat has it, and "kept" if the imported case has it. The code 0 means no plant.
"""

import re
from collections.abc import Collection
from contextlib import suppress

import pandas as pd

from ltgs.errors import InputError
from ltgs.newave.readers.hydro_configuration import PlantListing
from ltgs.newave.readers.plant_registry import is_registered

_LOOP = "the river downstream of this plant runs in a loop"


def fictitious_plants(listed: dict[int, PlantListing], registry: pd.DataFrame) -> set[int]:
    """Return the codes of the fictitious plants.

    A plant is fictitious if its name says so, or if it generates nothing and has the gauge and maximum volume
    of a real plant. But if it drains into that same plant, it is a real dam without turbines.
    """
    named_twins = {code for code, plant in listed.items() if re.match(r"FICT|FIC[\W_]", plant.name.upper())}
    gauge_and_volume = {
        code: (plant.gauge, registry["volume_maximo"][code])
        for code, plant in listed.items()
        if is_registered(registry, code)
    }
    powerless = {code for code in gauge_and_volume if registry["produtibilidade_especifica"][code] == 0}
    originals = {gauge_and_volume[code]: code for code in gauge_and_volume.keys() - powerless - named_twins}
    inferred_twins = set()
    for code in powerless:
        original = originals.get(gauge_and_volume[code])
        if original is not None and listed[code].downstream != original:
            inferred_twins.add(code)
    return named_twins | inferred_twins


def next_kept_plants(
    listed: dict[int, PlantListing], fictitious: set[int], kept: Collection[int]
) -> dict[int, int]:
    """Return {code of a real plant: code of the first `kept` plant downstream of it, or else 0}."""
    twin_by_gauge = {listed[code].gauge: code for code in sorted(fictitious)}
    kept_by_gauge = {listed[code].gauge: code for code in kept}

    def follow_river(start: int) -> int:
        code = start
        for _ in range(2 * len(listed)):  # Only a river with a loop can use up these steps.
            plant = listed[code]
            if plant.downstream or code in fictitious:
                code = plant.downstream
            else:  # The river may end at a border, and go on from this plant's twin.
                code = twin_by_gauge.get(plant.gauge, 0)
            if code == 0 or code in kept:
                return code
            if code not in listed:
                raise plant.record.fault(f"JUS names plant {code}, which the file does not list")
            # If this is the twin of a kept plant other than `start`, the water really reaches that plant.
            if code in fictitious and kept_by_gauge.get(listed[code].gauge, start) != start:
                return kept_by_gauge[listed[code].gauge]
        raise listed[start].record.fault(_LOOP)

    next_kept = {code: follow_river(code) for code in kept}
    for code in listed.keys() - fictitious - set(kept):
        with suppress(InputError):  # A fault below a plant that is left out does not stop the import.
            next_kept[code] = follow_river(code)
    return next_kept


def river_path(next_kept: dict[int, int], plant: PlantListing) -> list[int]:
    """Return the codes of the plant and of each kept plant downstream of it, in order."""
    path = [plant.code]
    while code := next_kept[path[-1]]:
        if len(path) > len(next_kept):
            raise plant.record.fault(_LOOP)
        path.append(code)
    return path
