"""`ltgs import-newave --full`: the deck's own study, as a case of format 2."""

import numpy as np
import pandas as pd

from ltgs.errors import InputError
from ltgs.io.newave import levels, operation, polinjus, storages
from ltgs.io.newave.changes import OF_ITS_OPERATION
from ltgs.io.newave.convert import Draft, inflow_table
from ltgs.io.newave.deck import Deck
from ltgs.io.newave.general import Dates, General, month_of, seasons
from ltgs.io.newave.hydro import Hydro
from ltgs.io.newave.markets import Markets, read_markets, read_subsystems
from ltgs.io.newave.notes import Notes
from ltgs.io.newave.tailraces import hold_tailraces
from ltgs.io.newave.thermal import Unit, read_units
from ltgs.io.newave.timetables import timetable
from ltgs.io.newave.uses import read_uses
from ltgs.io.newave.withdrawals import bypass_m3s, net_flows_m3s
from ltgs.model.arguments import check_inflow_start
from ltgs.model.case import Series
from ltgs.model.production import Array

_DRY_YEAR = 1952


def study(deck: Deck, general: General, hydro: Hydro, inflow_start: str | None, final: float | None) -> Draft:
    dates, notes = general.dates(), deck.notes
    inflow_start = _inflow_start(deck, hydro, dates, inflow_start)
    _note_scope(notes, general, inflow_start, final)
    general.note_switches(notes)
    markets = read_markets(deck, general)
    deficit_per_mwh = max((cost for area in markets.submarkets.values() for cost, _ in area.tiers), default=0)
    units = read_units(deck, general, markets) + _stand_ins(markets, deficit_per_mwh, notes)
    flows, limits = _operate(deck, general, hydro, read_subsystems(deck, markets), final)
    plants = hydro.table()
    own = {name: plants[name].to_numpy() for name in ("storage_min_hm3", "storage_max_hm3")}
    demand = {area.name: area.net_load_mw.clip(0).round(3) for area in markets.submarkets.values()}
    tables = {
        "plants": plants,
        "inflows": inflow_table(plants, flows, hydro.first_year),
        "demand_mw": pd.DataFrame({"month": dates.astype(str), **demand}),
        "limits": timetable(pd.DataFrame({"plant": plants["id"]}), 1, dates, limits, own),
        "thermal": _thermal_table(units, dates),
        "links": timetable(
            pd.DataFrame(list(markets.links), columns=["from", "to"]),
            2,
            dates,
            {"capacity_mw": np.array(list(markets.links.values())).T},
        ),
    }
    settings = {"format": 2, "name": deck.title, "start": str(dates[0]), "months": len(dates)}
    settings |= {
        "inflow_start": inflow_start,
        "inflow_kind": "natural",
        "cap_generation": True,
        "decimal": ".",
    }
    cost = {
        "deficit_per_mwh": float(deficit_per_mwh),
        "discount_rate": round(general.setting("taxa_de_desconto") / 100, 6),
        "release_shortfall_per_hm3": operation.shortfall_per_hm3(deck, hydro, deficit_per_mwh),
    }
    return Draft(tables, settings, cost)


def _inflow_start(deck: Deck, hydro: Hydro, dates: Dates, given: str | None) -> str:
    record = Series(f"{deck.place}, vazoes.dat", str(month_of(hydro.first_year, 1)), hydro.natural_m3s)
    if given is None:
        starts = record.dates[seasons(dates)[0] : max(len(record.values) - len(dates) + 1, 0) : 12]
        if not len(starts) or len(record.values) < 12:
            raise InputError(
                f"{record.source}: has no whole year, or no {len(dates)} months like the study's"
            )
        dry = month_of(_DRY_YEAR, seasons(dates)[0] + 1)
        return str(dry if dry in starts else starts[0])
    check_inflow_start(given, str(dates[0]))
    record.cut(given, len(dates))
    return given


def _note_scope(notes: Notes, general: General, inflow_start: str, final: float | None) -> None:
    dates = general.dates()
    target = "its initial storage" if final is None else f"{final:.1%} of its useful storage"
    notes.assume(
        f"{len(dates)} months of 730 hours from {dates[0]}, discounted at "
        f"{general.setting('taxa_de_desconto'):g}% a year"
    )
    notes.assume(f"the inflows from {inflow_start} (--inflow-start)")
    notes.assume(f"each lake ends with at least {target} (--final-storage), or at its last ceiling")
    notes.assume("outage rates lower each hydro plant's discharge and capacity; generation is capped at that")
    notes.omit("uncertainty; a plan that knows its inflows is not NEWAVE's stochastic policy")
    if years := general.switch("num_anos_pos_estudo"):
        notes.omit(f"the {years} years after the study, for which the final targets stand")


def _operate(
    deck: Deck, general: General, hydro: Hydro, subsystems: dict[int, str], final: float | None
) -> tuple[Array, dict[str, Array]]:
    """Complete the plants' rows. Returns their flows, and their limits."""
    plants, dates, notes = hydro.plants, general.dates(), deck.notes
    for plant in plants:
        record = plant.listing.record
        if (subsystem := record.code("ree", "REE")) not in subsystems:
            raise record.fault(f"the deck has no REE {subsystem}")
        plant.row["area"] = subsystems[subsystem]
        plant.changes.apply(plant.entry, OF_ITS_OPERATION)
    notes.omit("the water that fills the dead storage of", (p.label for p in plants if p.built is not None))
    levels.set_forebays(plants, dates, notes)
    measured = polinjus.use_families(deck, plants)
    hold_tailraces(plants, notes)
    levels.shift_tailraces(plants, measured, dates, notes)
    uses = read_uses(deck, general, hydro)
    flows = net_flows_m3s(hydro, uses, dates, notes)
    limits = operation.monthly_limits(plants, general, bypass_m3s(plants, uses, dates), notes)
    storages.set_ends(plants, general, list(subsystems), final)
    storages.ease_floors(plants, flows[seasons(dates)[0] :], limits, notes)
    return flows, limits


def _stand_ins(markets: Markets, deficit_per_mwh: float, notes: Notes) -> list[Unit]:
    """A case has no negative demand, and one cost of deficit. Thermal plants state the rest."""
    surpluses, tiers = [], []
    for code, (area, steps, load) in markets.submarkets.items():
        none, surplus = np.zeros(len(load)), np.maximum(-load, 0)
        if surplus.any():
            surpluses.append(Unit(f"surplus-{code}", f"{area} not simulated", area, none, surplus, surplus))
        tiers += [
            Unit(f"deficit-{code}-{n}", f"{area} deficit {n}", area, none + cost, none, share * load.clip(0))
            for n, (cost, share) in enumerate(steps, 1)
            if cost < deficit_per_mwh
        ]
    notes.assume(
        "where the generation that is not simulated exceeds the load, demand is 0 and the excess is a "
        "thermal plant that must run at no cost",
        (f"{unit.id} in {unit.area}" for unit in surpluses),
    )
    notes.assume(
        "the cheaper tiers of deficit are thermal plants, which results do not count as deficit",
        (unit.id for unit in tiers),
    )
    return surpluses + tiers


def _thermal_table(units: list[Unit], dates: Dates) -> pd.DataFrame:
    items = pd.DataFrame([unit[:3] for unit in units], columns=Unit._fields[:3])
    columns = {
        name: np.array([getattr(unit, name) for unit in units]).T.round(3) for name in Unit._fields[3:]
    }
    return timetable(items, 1, dates, columns)
