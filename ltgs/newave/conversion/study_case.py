"""The case that `ltgs import-newave --full` writes: the whole study of a deck (NEWAVE's input files).

Besides the hydro plants, the study has the deck's calendar, submarkets, loads, links, thermal plants and
monthly limits. docs/newave.md states the rule for each. They need format 2 of the case folder, which
docs/format-2.md describes.

The horizon is the study followed by any post-study years, which repeat its last year. The record, or history,
is the table of historical flows. An REE is a group of hydro plants that NEWAVE treats as one.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ltgs.errors import InputError
from ltgs.model.case import Series
from ltgs.model.production import Array
from ltgs.model.value_checks import check_inflow_start
from ltgs.newave.conversion.case_draft import CaseDraft, inflow_table
from ltgs.newave.conversion.override_rows import table_with_overrides
from ltgs.newave.deck import Deck
from ltgs.newave.hydro.hydro_system import HydroSystem
from ltgs.newave.hydro.mean_levels import set_mean_forebays, shift_tailraces
from ltgs.newave.hydro.net_inflows import bypass_flows_m3s, net_flows_m3s
from ltgs.newave.hydro.operating_limits import monthly_limits
from ltgs.newave.hydro.shortfall_price import shortfall_price_per_hm3
from ltgs.newave.hydro.storage_targets import lower_unreachable_minimums, set_initial_and_final_storage
from ltgs.newave.hydro.tailrace_fit import fit_tailraces
from ltgs.newave.hydro.tailrace_range import limit_tailrace_ranges
from ltgs.newave.import_notes import ImportNotes
from ltgs.newave.readers.general_data import GeneralData
from ltgs.newave.readers.hydro_modifications import OUTAGE_AND_EVAPORATION_KEYWORDS
from ltgs.newave.readers.submarkets import Network, read_network, read_ree_submarkets
from ltgs.newave.readers.thermal_plants import ThermalPlant, read_thermal_plants
from ltgs.newave.readers.water_uses import read_water_uses
from ltgs.newave.study_calendar import StudyHorizon, month_of

# By default the inflows begin in this year, like the dry period of Azevedo, Oliveira and Soares (2008).
_DRY_YEAR = 1952


class StudyOptions(NamedTuple):
    """The user's choices, which `ltgs.import_newave` describes."""

    inflow_start: str | None
    final_storage: float | None
    post_study_years: int


def study_case(deck: Deck, general: GeneralData, hydro: HydroSystem, options: StudyOptions) -> CaseDraft:
    """Return the case, not yet written, and add its assumptions to `deck.notes`, which the user is shown.

    The steps modify `hydro.plants` in place.
    """
    notes, horizon = deck.notes, _horizon(deck, general, options.post_study_years)
    natural_history = _history(deck, hydro, horizon, hydro.natural_flow_m3s)
    inflow_start = _inflow_start(natural_history, horizon, options.inflow_start)
    _note_assumptions(notes, general, horizon, inflow_start, options.final_storage)
    general.note_switches(notes)

    network = read_network(deck, general)
    tier_costs = [cost for submarket in network.submarkets.values() for cost, _ in submarket.deficit_tiers]
    deficit_per_mwh = max(tier_costs, default=0)
    thermal = read_thermal_plants(deck, general, network)
    thermal += _surplus_plants(network, notes) + _deficit_tier_plants(network, deficit_per_mwh, notes)

    ree_submarkets = read_ree_submarkets(deck, network)
    _complete_plants(deck, hydro, horizon, ree_submarkets)
    flows, limits = _flows_and_limits(deck, general, hydro, horizon)
    set_initial_and_final_storage(hydro.plants, general, list(ree_submarkets), options.final_storage)
    # Lower any minimum storage that some historical series cannot reach with the net flows.
    # `series` is shaped (historical series, months of the horizon, plants).
    history = _history(deck, hydro, horizon, flows)
    series = np.array([history.cut(start, len(horizon.dates)) for start in horizon.series_starts(history)])
    lower_unreachable_minimums(hydro.plants, series, limits, notes)

    plants = hydro.plant_table()
    tables = {
        "plants": plants,
        "inflows": inflow_table(plants, flows, hydro.first_year),
        "demand_mw": _demand_table(network, horizon),
        "limits": _limit_table(plants, limits, horizon),
        "thermal": _thermal_table(thermal, horizon),
        "links": _link_table(network, horizon),
    }
    cost = {
        "deficit_per_mwh": float(deficit_per_mwh),
        "discount_rate": round(general.setting("taxa_de_desconto") / 100, 6),
        "release_shortfall_per_hm3": shortfall_price_per_hm3(deck, hydro, deficit_per_mwh),
    }
    return CaseDraft(tables, _settings(deck, horizon, inflow_start), cost)


def _horizon(deck: Deck, general: GeneralData, post_study_years: int) -> StudyHorizon:
    dates = general.dates()
    if post_study_years and len(dates) < 12:
        raise InputError(
            f"post_study_years: the study of {deck.place} runs from {dates[0]} to {dates[-1]}, so it has no "
            "whole last year to repeat"
        )
    return StudyHorizon(dates, post_study_years)


def _history(deck: Deck, hydro: HydroSystem, horizon: StudyHorizon, flows_m3s: Array) -> Series:
    """Return the flows as the case will read them. With post-study years, they wrap around to their start."""
    start = str(month_of(hydro.first_year, 1))
    return Series(f"{deck.place}, vazoes.dat", start, flows_m3s, wraps=horizon.post_study_years > 0)


def _inflow_start(history: Series, horizon: StudyHorizon, given: str | None) -> str:
    """Return the month of the record in which the case's inflows begin: the user's, or else a default."""
    study_start, months = str(horizon.study_dates[0]), len(horizon.study_dates)
    if given is not None:
        check_inflow_start(given, study_start)
        history.cut(given, months, 12 * horizon.post_study_years)  # This raises if the record is too short.
        return given
    starts = horizon.series_starts(history)
    if not starts or len(history.values) < 12:
        raise InputError(
            f"{history.source}: is too short; the study needs a whole year of flows, and {months} months "
            "that begin in the same month of the year as it does"
        )
    dry_start = f"{_DRY_YEAR}{study_start[4:]}"  # This replaces the year in "YYYY-MM".
    return dry_start if dry_start in starts else starts[0]


def _note_assumptions(
    notes: ImportNotes,
    general: GeneralData,
    horizon: StudyHorizon,
    inflow_start: str,
    final_storage: float | None,
) -> None:
    dates = horizon.study_dates
    target = "its initial storage" if final_storage is None else f"{final_storage:.1%} of its useful storage"
    notes.assumed(
        f"{len(dates)} months of 730 hours from {dates[0]}, discounted at "
        f"{general.setting('taxa_de_desconto'):g}% a year"
    )
    notes.assumed(f"the inflows are the historical ones from {inflow_start} (--inflow-start)")
    notes.assumed(
        f"each reservoir ends with at least {target} (--final-storage), or at its maximum storage for the "
        "last month if that is lower"
    )
    notes.assumed(
        "outage rates lower each hydro plant's maximum discharge and capacity, and its generation is capped "
        "at that capacity"
    )
    notes.not_modelled("uncertainty; a plan that knows its inflows is not NEWAVE's stochastic policy")
    if horizon.post_study_years:
        notes.assumed(
            f"the horizon continues to {horizon.dates[-1]} (--post-study-years), and each added year has the "
            f"demand, thermal plants, links and limits of {str(dates[-1])[:4]}. The final targets apply at "
            "its end, inflows that run past the record continue from its start, and results cover the study"
        )
        notes.not_modelled(
            "the deck's own data for the years after the study, which are its lines POS and dger.dat's "
            "switches on seasonality"
        )
    elif years := general.switch("num_anos_pos_estudo"):
        notes.not_modelled(
            f"the {years} years after the study; the final targets take their place "
            f"(--post-study-years {years} adds them)"
        )


def _surplus_plants(network: Network, notes: ImportNotes) -> list[ThermalPlant]:
    """Return a must-run plant with no cost for each submarket whose net load is negative in some month.

    The net load is the load less the generation that NEWAVE does not simulate, such as wind. A case's demand
    cannot be negative, so this plant generates the surplus instead.
    """
    plants = []
    for code, (area, _, net_load_mw) in network.submarkets.items():
        surplus_mw = np.maximum(-net_load_mw, 0)
        if surplus_mw.any():
            no_cost = np.zeros(len(surplus_mw))
            name = f"{area} not simulated"
            plants.append(ThermalPlant(f"surplus-{code}", name, area, no_cost, surplus_mw, surplus_mw))
    notes.assumed(
        "where the generation that is not simulated exceeds the load, demand is 0 and the excess is a "
        "thermal plant that must run at no cost",
        (f"{plant.id} in {plant.area}" for plant in plants),
    )
    return plants


def _deficit_tier_plants(network: Network, deficit_per_mwh: float, notes: ImportNotes) -> list[ThermalPlant]:
    """Return a thermal plant for each tier of deficit that is cheaper than `deficit_per_mwh`.

    NEWAVE prices unserved load in tiers (patamares de déficit), each for a share of the load. A case has only
    one cost of deficit, `deficit_per_mwh`.
    """
    plants = []
    for code, (area, tiers, net_load_mw) in network.submarkets.items():
        for number, (cost, share) in enumerate(tiers, 1):
            if cost < deficit_per_mwh:
                plants.append(
                    ThermalPlant(
                        id=f"deficit-{code}-{number}",
                        name=f"{area} deficit {number}",
                        area=area,
                        cost_per_mwh=np.full(len(net_load_mw), cost),
                        generation_min_mw=np.zeros(len(net_load_mw)),
                        generation_max_mw=share * net_load_mw.clip(0),
                    )
                )
    notes.assumed(
        "the cheaper tiers of deficit are thermal plants, which results do not count as deficit",
        (plant.id for plant in plants),
    )
    return plants


def _complete_plants(
    deck: Deck, hydro: HydroSystem, horizon: StudyHorizon, ree_submarkets: dict[int, str]
) -> None:
    """Give each hydro plant its area, its outage rates, and the water levels of the study."""
    plants, dates, notes = hydro.plants, horizon.study_dates, deck.notes
    for plant in plants:
        record = plant.listing.record
        if (ree := record.integer("ree", "REE")) not in ree_submarkets:
            raise record.fault(f"the deck has no REE {ree}")
        plant.row["area"] = ree_submarkets[ree]
        plant.modifications.apply(plant.entry, OUTAGE_AND_EVAPORATION_KEYWORDS)
    notes.not_modelled(
        "the water that fills the dead storage of",
        (plant.label for plant in plants if plant.first_month is not None),
    )
    if horizon.post_study_years:
        notes.warn(
            "each post-study year repeats the expansion of the study's last year, so it starts without the "
            "new machines or the new reservoir of",
            (plant.label for plant in plants if plant.expands_after(dates[-12])),
        )
    set_mean_forebays(plants, dates, notes)  # first, since a tailrace depends on the forebay downstream
    fitted = fit_tailraces(deck, plants)
    limit_tailrace_ranges(plants, notes)
    shift_tailraces(plants, fitted, dates, notes)


def _flows_and_limits(
    deck: Deck, general: GeneralData, hydro: HydroSystem, horizon: StudyHorizon
) -> tuple[Array, dict[str, Array]]:
    """Return the plants' net flows over the whole record, and their limits over the whole horizon.

    A net flow is the natural flow less withdrawals and evaporation.
    """
    plants, dates = hydro.plants, horizon.study_dates
    water_uses = read_water_uses(deck, general, [plant.listing.code for plant in plants], hydro.next_kept)
    flows = net_flows_m3s(hydro, water_uses, dates, deck.notes)
    limits = monthly_limits(plants, general, bypass_flows_m3s(plants, water_uses, dates), deck.notes)
    return flows, {name: horizon.extend(values) for name, values in limits.items()}


def _demand_table(network: Network, horizon: StudyHorizon) -> pd.DataFrame:
    demand = {
        submarket.name: horizon.extend(submarket.net_load_mw.clip(0).round(3))
        for submarket in network.submarkets.values()
    }
    return pd.DataFrame({"month": horizon.dates.astype(str), **demand})


def _limit_table(plants: pd.DataFrame, limits: dict[str, Array], horizon: StudyHorizon) -> pd.DataFrame:
    in_plant_table = {name: plants[name].to_numpy() for name in ("storage_min_hm3", "storage_max_hm3")}
    items = pd.DataFrame({"plant": plants["id"]})
    return table_with_overrides(items, ["plant"], horizon, limits, defaults=in_plant_table)


def _thermal_table(plants: list[ThermalPlant], horizon: StudyHorizon) -> pd.DataFrame:
    items = pd.DataFrame(
        [(plant.id, plant.name, plant.area) for plant in plants], columns=["id", "name", "area"]
    )
    columns = {
        name: horizon.extend(np.array([getattr(plant, name) for plant in plants]).T.round(3))
        for name in ("cost_per_mwh", "generation_min_mw", "generation_max_mw")
    }
    return table_with_overrides(items, ["id"], horizon, columns)


def _link_table(network: Network, horizon: StudyHorizon) -> pd.DataFrame:
    items = pd.DataFrame(list(network.links), columns=["from", "to"])
    capacity_mw = horizon.extend(np.array(list(network.links.values())).T)
    return table_with_overrides(items, ["from", "to"], horizon, {"capacity_mw": capacity_mw})


def _settings(deck: Deck, horizon: StudyHorizon, inflow_start: str) -> dict[str, Any]:
    dates = horizon.study_dates
    settings = {"format": 2, "name": deck.title, "start": str(dates[0]), "months": len(dates)}
    if horizon.post_study_years:
        settings |= {"post_study_months": 12 * horizon.post_study_years, "wrap_inflows": True}
    return settings | {
        "inflow_start": inflow_start,
        "inflow_kind": "natural",
        "cap_generation": True,
        "decimal": ".",
    }
