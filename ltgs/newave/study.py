"""`ltgs import-newave --full`: the deck's own study, as a case of format 2."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ltgs.errors import InputError
from ltgs.model.case import Series
from ltgs.model.production import Array
from ltgs.model.value_checks import check_inflow_start
from ltgs.newave import levels, operation, polinjus, storages
from ltgs.newave.changes import OF_ITS_OPERATION
from ltgs.newave.convert import Draft, inflow_table
from ltgs.newave.deck import Deck
from ltgs.newave.general import General, month_of
from ltgs.newave.horizon import Horizon
from ltgs.newave.hydro import Hydro
from ltgs.newave.markets import Markets, read_markets, read_subsystems
from ltgs.newave.notes import Notes
from ltgs.newave.tailraces import hold_tailraces
from ltgs.newave.thermal import Unit, read_units
from ltgs.newave.timetables import timetable
from ltgs.newave.uses import read_uses
from ltgs.newave.withdrawals import bypass_m3s, net_flows_m3s

_DRY_YEAR = 1952


class Options(NamedTuple):
    """The user's choices, as `ltgs.import_newave` describes them."""

    inflow_start: str | None
    final_storage: float | None
    post_study_years: int


def study(deck: Deck, general: General, hydro: Hydro, options: Options) -> Draft:
    horizon, notes, final = (
        _horizon(deck, general, options.post_study_years),
        deck.notes,
        options.final_storage,
    )
    inflow_start = _inflow_start(
        _record(deck, hydro, horizon, hydro.natural_m3s), horizon, options.inflow_start
    )
    _note_scope(notes, general, horizon, inflow_start, final)
    general.note_switches(notes)
    markets = read_markets(deck, general)
    deficit_per_mwh = max((cost for area in markets.submarkets.values() for cost, _ in area.tiers), default=0)
    units = read_units(deck, general, markets) + _stand_ins(markets, deficit_per_mwh, notes)
    flows, limits = _operate(deck, general, hydro, horizon, read_subsystems(deck, markets), final)
    plants = hydro.table()
    own = {name: plants[name].to_numpy() for name in ("storage_min_hm3", "storage_max_hm3")}
    demand = {
        area.name: horizon.extend(area.net_load_mw.clip(0).round(3)) for area in markets.submarkets.values()
    }
    tables = {
        "plants": plants,
        "inflows": inflow_table(plants, flows, hydro.first_year),
        "demand_mw": pd.DataFrame({"month": horizon.dates.astype(str), **demand}),
        "limits": timetable(pd.DataFrame({"plant": plants["id"]}), 1, horizon, limits, own),
        "thermal": _thermal_table(units, horizon),
        "links": timetable(
            pd.DataFrame(list(markets.links), columns=["from", "to"]),
            2,
            horizon,
            {"capacity_mw": horizon.extend(np.array(list(markets.links.values())).T)},
        ),
    }
    settings = {"format": 2, "name": deck.title, "start": str(horizon.study[0]), "months": len(horizon.study)}
    if horizon.post_study_years:
        settings |= {"post_study_months": 12 * horizon.post_study_years, "wrap_inflows": True}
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


def _horizon(deck: Deck, general: General, post_study_years: int) -> Horizon:
    dates = general.dates()
    if post_study_years and len(dates) < 12:
        raise InputError(
            f"post_study_years: the study of {deck.place} runs from {dates[0]} to {dates[-1]}, so it has no "
            "whole last year to repeat"
        )
    return Horizon(dates, post_study_years)


def _record(deck: Deck, hydro: Hydro, horizon: Horizon, flows_m3s: Array) -> Series:
    return horizon.series(f"{deck.place}, vazoes.dat", str(month_of(hydro.first_year, 1)), flows_m3s)


def _inflow_start(record: Series, horizon: Horizon, given: str | None) -> str:
    first, months = str(horizon.study[0]), len(horizon.study)
    if given is not None:
        check_inflow_start(given, first)
        record.cut(given, months, 12 * horizon.post_study_years)
        return given
    if not (starts := horizon.starts(record)) or len(record.values) < 12:
        raise InputError(f"{record.source}: has no whole year, or no {months} months like the study's")
    dry = f"{_DRY_YEAR}{first[4:]}"
    return dry if dry in starts else starts[0]


def _note_scope(
    notes: Notes, general: General, horizon: Horizon, inflow_start: str, final: float | None
) -> None:
    dates, years = horizon.study, horizon.post_study_years
    target = "its initial storage" if final is None else f"{final:.1%} of its useful storage"
    notes.assume(
        f"{len(dates)} months of 730 hours from {dates[0]}, discounted at "
        f"{general.setting('taxa_de_desconto'):g}% a year"
    )
    notes.assume(f"the inflows from {inflow_start} (--inflow-start)")
    notes.assume(f"each lake ends with at least {target} (--final-storage), or at its last ceiling")
    notes.assume("outage rates lower each hydro plant's discharge and capacity; generation is capped at that")
    notes.omit("uncertainty; a plan that knows its inflows is not NEWAVE's stochastic policy")
    if years:
        notes.assume(
            f"the horizon runs on to {horizon.dates[-1]} (--post-study-years), with the demand, thermal "
            f"plants, links and limits of {str(dates[-1])[:4]} in every year; the final targets are at its "
            "end, inflows that run past the record go on from its start, and results cover the study"
        )
        notes.omit(
            "the deck's own data for the years after the study, which are its lines POS and dger.dat's "
            "switches on seasonality"
        )
    elif stated := general.switch("num_anos_pos_estudo"):
        notes.omit(
            f"the {stated} years after the study, for which the final targets stand "
            f"(--post-study-years {stated} adds them)"
        )


def _operate(
    deck: Deck,
    general: General,
    hydro: Hydro,
    horizon: Horizon,
    subsystems: dict[int, str],
    final: float | None,
) -> tuple[Array, dict[str, Array]]:
    """Complete the plants' rows. Returns their flows, and their limits over the whole horizon."""
    plants, dates, notes = hydro.plants, horizon.study, deck.notes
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
    limits = {name: horizon.extend(values) for name, values in limits.items()}
    history = _record(deck, hydro, horizon, flows)
    series = np.array([history.cut(start, len(horizon.dates)) for start in horizon.starts(history)])
    storages.ease_floors(plants, series, limits, notes)
    if horizon.post_study_years:
        notes.warn(
            "each post-study year repeats the last year's expansion, so it starts without the new machines "
            "or the new lake of",
            (plant.label for plant in plants if plant.grows_after(dates[-12])),
        )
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


def _thermal_table(units: list[Unit], horizon: Horizon) -> pd.DataFrame:
    items = pd.DataFrame([unit[:3] for unit in units], columns=Unit._fields[:3])
    columns = {
        name: horizon.extend(np.array([getattr(unit, name) for unit in units]).T.round(3))
        for name in Unit._fields[3:]
    }
    return timetable(items, 1, horizon, columns)
