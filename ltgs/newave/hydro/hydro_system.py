"""Combining a deck (NEWAVE's input files) into hydro plants with rivers and flows. Every import starts here.

confhd.dat lists the plants, hidr.dat (the registry) describes them, modif.dat modifies that description,
exph.dat says what is still to be built, and vazoes.dat has the historical natural flows at each river gauge.

A plant is "real" unless it is one of NEWAVE's fictitious copies (see cascades.py). A real plant is "kept" in
the case if it already exists or, with `--full`, is built during the study. Otherwise it is "left out".
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ltgs.errors import InputError
from ltgs.io.size_limits import MAGNITUDE
from ltgs.model.production import Array
from ltgs.newave.deck import Deck
from ltgs.newave.hydro import cascades
from ltgs.newave.hydro.hydro_plant import RATINGS, HydroPlant
from ltgs.newave.import_notes import ImportNotes
from ltgs.newave.readers.binary import read_flows, read_registry
from ltgs.newave.readers.general_data import GeneralData
from ltgs.newave.readers.hydro_configuration import (
    EXISTING,
    EXPANDING,
    NOT_YET_BUILT,
    PlantListing,
    read_configuration,
)
from ltgs.newave.readers.hydro_expansion import Expansion, read_expansions
from ltgs.newave.readers.hydro_modifications import (
    PHYSICAL_KEYWORDS,
    PlantModifications,
    count_unused,
    read_modifications,
)
from ltgs.newave.readers.plant_registry import RegistryEntry, has_unknown_head_loss, is_registered, plant_row
from ltgs.validation.plausibility import LOSS_SHARE

USUAL_FIRST_YEAR = 1931  # of the flows; dger.dat may state another


class HydroSystem(NamedTuple):
    plants: list[HydroPlant]
    first_year: int  # of the flows
    next_kept: dict[int, int]  # {code of a real plant that is left out: next kept plant downstream, or 0}
    fictitious_count: int

    @property
    def natural_flow_m3s(self) -> Array:
        """The historical flows, shaped (months of the record, plants)."""
        return np.column_stack([plant.natural_flow_m3s for plant in self.plants])

    def plant_table(self) -> pd.DataFrame:
        return pd.DataFrame([plant.row for plant in self.plants])


def read_hydro_system(
    deck: Deck, general: GeneralData | None, last_month: np.datetime64 | None
) -> HydroSystem:
    """Return the real plants, with the reservoirs and machines that exph.dat builds up to `last_month`.

    If `last_month` is None, nothing is built: the plants are as they stand when the study begins.
    """
    notes = deck.notes
    registry_place, content = deck.binary("hidr.dat")
    registry, flows = read_registry(registry_place, content), read_flows(*deck.binary("vazoes.dat"))
    if general:
        general.note_gauge_count(notes, flows.shape[1])
    configuration = deck.text("confhd.dat")
    listed = read_configuration(configuration)

    fictitious = cascades.fictitious_plants(listed, registry)
    real = [plant for code, plant in listed.items() if code not in fictitious]
    expansions = _read_expansions(deck, real, with_new_plants=last_month is not None)
    kept = {
        plant.code: plant
        for plant in real
        if plant.status in (EXISTING, EXPANDING) or _is_built(expansions.get(plant.code), last_month)
    }
    if not kept:
        raise InputError(f"{configuration.place}: lists no plant that is real and built")
    notes.left_out("fictitious plants", (listed[code].label for code in listed if code in fictitious))
    notes.left_out("plants not built, or not considered", (p.label for p in real if p.code not in kept))

    next_kept = cascades.next_kept_plants(listed, fictitious, kept)
    positions = {code: n for n, code in enumerate(kept)}
    paths = {code: cascades.river_path(next_kept, listing) for code, listing in kept.items()}
    modifications = _read_modifications(deck, kept, required=last_month is not None)
    plants = []
    for code, listing in kept.items():
        entry, expansion = (
            _registry_entry(registry_place, registry, listing),
            expansions.get(code, Expansion()),
        )
        planned_machines = expansion.machines(entry)  # all those of exph.dat, even after `last_month`
        # These keywords set the number of machines. Look for them before `apply`, which removes them.
        states_initial_machines = modifications[code].has("NUMCNJ", "NUMMAQ")
        modifications[code].apply(entry, PHYSICAL_KEYWORDS)
        row: dict[str, Any] = {"id": code, "name": listing.name, "downstream": next_kept[code]}
        row |= _checked_plant_row(registry_place, listing, entry)
        new_machines = [
            new for new in planned_machines if last_month is not None and new.first_month <= last_month
        ]
        # Find the capacity and the maximum discharge at the study's start, and then add the new machines.
        for rating in RATINGS:
            # The registry describes the finished plant, unless modif.dat has set its initial machines.
            if listing.status == NOT_YET_BUILT:
                row[rating] = 0.0
            elif not states_initial_machines:
                row[rating] = max(row[rating] - sum(getattr(new, rating) for new in planned_machines), 0.0)
            row[rating] += sum(getattr(new, rating) for new in new_machines)
        plants.append(
            HydroPlant(
                listing,
                entry,
                modifications[code],
                row,
                natural_flow_m3s=_gauge_flow(flows, listing, entry),
                river_path=[positions[on_path] for on_path in paths[code]],
                new_machines=new_machines,
                first_month=expansion.filled if listing.status == NOT_YET_BUILT else None,
            )
        )
    _note_unusual_data(notes, plants)
    for plant in plants:
        plant.natural_flow_m3s = plant.natural_flow_m3s.clip(0)
    first_year = general.setting("ano_inicial_historico") if general else USUAL_FIRST_YEAR
    left_out = {code: below for code, below in next_kept.items() if code not in kept}
    return HydroSystem(plants, first_year, left_out, len(fictitious))


def _read_expansions(deck: Deck, real: list[PlantListing], with_new_plants: bool) -> dict[int, Expansion]:
    """Return the expansions of the plants whose status in confhd.dat allows one."""
    statuses = (EXPANDING, NOT_YET_BUILT) if with_new_plants else (EXPANDING,)
    codes = {plant.code for plant in real if plant.status in statuses}
    if not codes:
        return {}
    expansions = read_expansions(deck.text_or_assume("exph.dat", "no hydro plant is built or expanded"))
    deck.notes.not_modelled(
        f"records of {deck.name('exph.dat')} for plants that are left out or marked EX",
        map(str, sorted(expansions.keys() - codes)),
    )
    return {code: expansions[code] for code in expansions.keys() & codes}


def _is_built(expansion: Expansion | None, last_month: np.datetime64 | None) -> bool:
    """Return whether a new plant counts as built by `last_month`.

    Its dead storage must be full by then. If exph.dat gives no date for that, it only needs a new machine.
    """
    if expansion is None or last_month is None:
        return False
    if expansion.filled is None:
        return bool(expansion.machine_records)
    return bool(expansion.filled <= last_month)


def _read_modifications(
    deck: Deck, kept: dict[int, PlantListing], required: bool
) -> dict[int, PlantModifications]:
    """Return each kept plant's modifications, from modif.dat.

    As in NEWAVE, they apply only to a plant that is marked with 1 in the column MODIF of confhd.dat. If any
    plant is marked and `required` is true, a missing modif.dat is an error.
    """
    marked = {code for code, plant in kept.items() if plant.record["usina_modificada"] == 1}
    if not marked:
        text = deck.optional_text("modif.dat")
    elif required:
        text = deck.text("modif.dat")
    else:
        text = deck.text_or_assume("modif.dat", "the registry is unchanged")
    by_code, name = read_modifications(text), deck.name("modif.dat")
    deck.notes.not_modelled(
        f"records of {name} for plants whose MODIF in confhd.dat is not 1",
        (plant.label for code, plant in kept.items() if code not in marked and by_code[code].unused),
    )
    deck.notes.not_modelled(
        f"records of {name} for plants that are left out",
        count_unused([by_code[code] for code in by_code if code not in kept]),
    )
    return {code: by_code[code] if code in marked else PlantModifications() for code in kept}


def _registry_entry(place: str, registry: pd.DataFrame, listing: PlantListing) -> RegistryEntry:
    if listing.code > len(registry):
        raise InputError(
            f"{place}: is truncated: it ends at plant {len(registry)}, and {listing.record.place} lists "
            f"plant {listing.code}"
        )
    if not is_registered(registry, listing.code):
        raise listing.record.fault(f"plant {listing.code} is not in hidr.dat")
    entry = registry.loc[listing.code].to_dict()
    # The reference volume is the fixed storage of a plant with daily or weekly regulation. It may be unset.
    if not entry["volume_referencia"] > 0:
        entry["volume_referencia"] = entry["volume_maximo"]
    return entry


def _checked_plant_row(place: str, listing: PlantListing, entry: RegistryEntry) -> dict[str, float]:
    row = plant_row(entry, is_reservoir=True)
    # With monthly steps, a plant that regulates only over a day (D) or a week (S, semanal) is run-of-river.
    if entry["tipo_regulacao"] in ("D", "S"):
        row["storage_min_hm3"] = row["storage_max_hm3"] = entry["volume_referencia"]
    for name, value in row.items():
        # Only the coefficients of the two polynomials may be negative.
        minimum = -MAGNITUDE if name.startswith(("forebay", "tailrace")) else 0
        if not minimum <= value <= MAGNITUDE:
            raise InputError(
                f"{place}, plant {listing.label}: its {name} would be {value:g}, which is out of range"
            )
    if row["storage_min_hm3"] > row["storage_max_hm3"]:
        raise InputError(f"{place}, plant {listing.label}: its minimum volume is above its maximum")
    return row


def _gauge_flow(flows: np.ndarray, listing: PlantListing, entry: RegistryEntry) -> Array:
    """Return the flows of the gauge in confhd.dat or, if they are all zero, of the gauge in the registry."""
    count = flows.shape[1]
    if not 1 <= listing.gauge <= count:
        raise listing.record.fault(f"gauge {listing.gauge} is not among the {count} gauges of vazoes.dat")
    listed_flow = flows[:, listing.gauge - 1]
    if not listed_flow.any() and 1 <= entry["posto"] <= count:
        return flows[:, entry["posto"] - 1]
    return listed_flow


def _note_unusual_data(notes: ImportNotes, plants: list[HydroPlant]) -> None:
    notes.changed(
        "negative flows are raised to zero at", (p.label for p in plants if (p.natural_flow_m3s < 0).any())
    )
    notes.assumed(
        "these plants have no natural flow, since their gauges are zero throughout the record",
        (p.label for p in plants if not p.natural_flow_m3s.any()),
    )
    # The flows of an artificial gauge (posto artificial) already include the effect of a diversion. It is
    # detected where the mean flow from the plants just upstream is over (1 + LOSS_SHARE) × the plant's own.
    upstream_m3s = np.zeros(len(plants))
    for plant in plants:
        if plant.downstream is not None:
            upstream_m3s[plant.downstream] += plant.natural_flow_m3s.mean()
    notes.assumed(
        "water is diverted above these plants, whose artificial gauges show less than arrives from upstream",
        (p.label for p in plants if upstream_m3s[p.position] > (1 + LOSS_SHARE) * p.natural_flow_m3s.mean()),
    )
    notes.not_modelled(
        "a head loss of an unknown kind, which is taken as zero, at",
        (f"{p.label} (kind {p.entry['tipo_perda']})" for p in plants if has_unknown_head_loss(p.entry)),
    )
    notes.not_modelled("the diversion canals from", (p.label for p in plants if p.entry["desvio"]))
