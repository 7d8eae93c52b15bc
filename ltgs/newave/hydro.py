"""The real hydro plants of a deck, with their rivers and flows: what both kinds of import share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ltgs.errors import InputError
from ltgs.io.size_limits import MAGNITUDE
from ltgs.model.production import Array
from ltgs.newave import binary, convert, rivers
from ltgs.newave.changes import OF_THE_PLANT, Changes, Entry, read_changes, tally
from ltgs.newave.deck import Deck
from ltgs.newave.expansion import Machine, Works, read_works
from ltgs.newave.general import General
from ltgs.newave.notes import Notes
from ltgs.newave.plant import RATINGS, Plant
from ltgs.validation.plausibility import LOSS_SHARE

_USUAL_FIRST_YEAR = 1931


class Hydro(NamedTuple):
    plants: list[Plant]
    first_year: int  # of the flows
    receiver: dict[int, int]  # for each real plant that is left out, the code of the next one kept, or 0
    fictitious: int  # how many such plants were left out

    @property
    def natural_m3s(self) -> Array:
        return np.column_stack([plant.flow_m3s for plant in self.plants])

    def table(self) -> pd.DataFrame:
        return pd.DataFrame([plant.row for plant in self.plants])


def read_hydro(deck: Deck, general: General | None, last_month: np.datetime64 | None) -> Hydro:
    """With a `last_month`, also what is built by then. Without, the plants as the study finds them."""
    place, content = deck.binary("hidr.dat")
    registry, flows = binary.read_registry(place, content), binary.read_flows(*deck.binary("vazoes.dat"))
    if general:
        general.note_gauge_count(deck.notes, flows.shape[1])
    text = deck.text("confhd.dat")
    listed, notes = rivers.read_configuration(text), deck.notes
    twins = rivers.fictitious(listed, registry)
    real = [plant for code, plant in listed.items() if code not in twins]
    works = _works(deck, real, ("EE",) if last_month is None else ("EE", "NE"))
    kept = {p.code: p for p in real if p.state in ("EX", "EE") or _is_built(works.get(p.code), last_month)}
    if not kept:
        raise InputError(f"{text.place}: lists no plant that is real and built")
    notes.leave_out("fictitious plants", (listed[code].label for code in listed if code in twins))
    notes.leave_out("plants not built, or not considered", (p.label for p in real if p.code not in kept))

    below, position = rivers.downstream(listed, twins, kept), {code: n for n, code in enumerate(kept)}
    courses = {code: [position[c] for c in rivers.course(below, listing)] for code, listing in kept.items()}
    changes, plants = _changes(deck, kept, last_month is not None), []
    for code, listing in kept.items():
        entry, own = _entry(place, registry, listing), works.get(code, Works())
        machines, counted = own.machines(entry), changes[code].has("NUMCNJ", "NUMMAQ")
        changes[code].apply(entry, OF_THE_PLANT)
        row = {"id": code, "name": listing.name, "downstream": below[code], **_numbers(place, listing, entry)}
        if listing.state == "NE" or not counted:  # the registry has the plant as it will be
            _take_away(row, machines, listing.state == "NE")
        machines = [new for new in machines if last_month is not None and new.month <= last_month]
        row |= {name: row[name] + sum(getattr(new, name) for new in machines) for name in RATINGS}
        flow, built = _flow(flows, listing, entry), own.filled if listing.state == "NE" else None
        plants.append(Plant(listing, entry, changes[code], row, flow, courses[code], machines, built))
    _note_oddities(notes, plants)
    for plant in plants:
        plant.flow_m3s = plant.flow_m3s.clip(0)
    first_year = general.setting("ano_inicial_historico") if general else _USUAL_FIRST_YEAR
    return Hydro(plants, first_year, {code: below[code] for code in below.keys() - kept.keys()}, len(twins))


def _works(deck: Deck, real: list[rivers.Listing], states: tuple[str, ...]) -> dict[int, Works]:
    growing = {plant.code for plant in real if plant.state in states}
    if not growing:
        return {}
    works = read_works(deck.wanted("exph.dat", "no hydro plant is built or expanded"))
    others = map(str, sorted(works.keys() - growing))
    deck.notes.omit(f"{deck.name('exph.dat')}, for plants that are left out or marked EX", others)
    return {code: works[code] for code in works.keys() & growing}


def _is_built(works: Works | None, last_month: np.datetime64 | None) -> bool:
    if works is None or last_month is None:
        return False
    return bool(works.entries) if works.filled is None else bool(works.filled <= last_month)


def _changes(deck: Deck, kept: dict[int, rivers.Listing], needed: bool) -> dict[int, Changes]:
    """As in NEWAVE, a plant is changed only if confhd.dat marks it so."""
    marked = {code for code, plant in kept.items() if plant.record["usina_modificada"] == 1}
    if marked:
        text = deck.text("modif.dat") if needed else deck.wanted("modif.dat", "the registry is unchanged")
    else:
        text = deck.optional("modif.dat")
    changes, name = read_changes(text), deck.name("modif.dat")
    unmarked = (kept[code].label for code in kept if code not in marked and changes[code].left)
    deck.notes.omit(f"{name}, for plants whose MODIF in confhd.dat is not 1", unmarked)
    deck.notes.omit(
        f"{name}, for plants that are left out", tally([changes[c] for c in changes if c not in kept])
    )
    return {code: changes[code] if code in marked else Changes() for code in kept}


def _entry(place: str, registry: pd.DataFrame, listing: rivers.Listing) -> Entry:
    if listing.code > len(registry):
        raise InputError(
            f"{place}: is truncated: it ends at plant {len(registry)}, and {listing.record.place} lists "
            f"plant {listing.code}"
        )
    if not binary.is_registered(registry, listing.code):
        raise listing.record.fault(f"plant {listing.code} is not in hidr.dat")
    entry = registry.loc[listing.code].to_dict()
    if not entry["volume_referencia"] > 0:
        entry["volume_referencia"] = entry["volume_maximo"]
    return entry


def _numbers(place: str, listing: rivers.Listing, entry: Entry) -> dict[str, float]:
    row = convert.plant_row(entry, is_reservoir=True)
    if entry["tipo_regulacao"] in ("D", "S"):  # daily or weekly
        row["storage_min_hm3"] = row["storage_max_hm3"] = entry["volume_referencia"]
    for name, value in row.items():
        least = -MAGNITUDE if name.startswith(("forebay", "tailrace")) else 0
        if not least <= value <= MAGNITUDE:
            raise InputError(f"{place}, plant {listing.label}: its {name} would be {value:g}")
    if row["storage_min_hm3"] > row["storage_max_hm3"]:
        raise InputError(f"{place}, plant {listing.label}: its minimum volume is above its maximum")
    return row


def _take_away(row: dict, machines: list[Machine], everything: bool) -> None:
    for name in RATINGS:
        row[name] = 0.0 if everything else max(row[name] - sum(getattr(new, name) for new in machines), 0.0)


def _flow(flows: np.ndarray, listing: rivers.Listing, entry: Entry) -> Array:
    """At confhd.dat's gauge, unless that is dry."""
    if not 1 <= listing.gauge <= flows.shape[1]:
        raise listing.record.fault(f"gauge {listing.gauge} is not among vazoes.dat's {flows.shape[1]}")
    gauges = [gauge - 1 for gauge in (listing.gauge, entry["posto"]) if 1 <= gauge <= flows.shape[1]]
    return flows[:, next((gauge for gauge in gauges if flows[:, gauge].any()), gauges[0])]


def _note_oddities(notes: Notes, plants: list[Plant]) -> None:
    notes.change("negative flows are raised to zero at", (p.label for p in plants if (p.flow_m3s < 0).any()))
    notes.assume("no flow at all, as on record, at", (p.label for p in plants if not p.flow_m3s.any()))
    arriving = np.zeros(len(plants))
    for plant in plants:
        arriving[plant.course[1:2]] += plant.flow_m3s.mean()
    notes.assume(
        "water leaves the river above these plants, whose artificial gauges have less than arrives",
        (
            p.label
            for p, flow in zip(plants, arriving, strict=True)
            if flow > (1 + LOSS_SHARE) * p.flow_m3s.mean()
        ),
    )
    notes.omit(
        "a head loss of an unknown kind, taken as none, at",
        (f"{p.label} (kind {p.entry['tipo_perda']})" for p in plants if convert.has_unknown_loss(p.entry)),
    )
    notes.omit("the diversion canals from", (p.label for p in plants if p.entry["desvio"]))
