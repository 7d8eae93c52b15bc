"""The monthly limits of a deck's hydro plants, and the price of a missed release."""

import numpy as np

from ltgs.errors import InputError
from ltgs.model.case import HM3_PER_M3S_HOUR
from ltgs.model.production import Array, net_head_m
from ltgs.newave.deck import Deck
from ltgs.newave.general import General
from ltgs.newave.hydro import Hydro
from ltgs.newave.notes import Notes
from ltgs.newave.plant import RATINGS, Plant

_LIMITS_TURBINES = (1, 2)  # dger.dat's switch: both ways, or from above alone


def monthly_limits(
    plants: list[Plant], general: General, bypass_m3s: Array, notes: Notes
) -> dict[str, Array]:
    """Columns of limits.csv, each in the shape (months, plants)."""
    own = [_limits(plant, general) for plant in plants]
    limits = {name: np.column_stack([limits[name] for limits in own]) for name in own[0]}
    return limits | {"release_min_m3s": _minimum_releases_m3s(plants, general, bypass_m3s, notes)}


def _minimum_releases_m3s(plants: list[Plant], general: General, bypass_m3s: Array, notes: Notes) -> Array:
    """modif.dat's value, or else the registry's lowest natural flow less the flow that bypasses the plant.

    A bypass flow stays in the river, and the natural flow includes it. It has been taken out of the inflows
    already, so asking the plant to release it as well would count it twice.
    """
    dates, least, lowered = general.dates(), np.zeros_like(bypass_m3s), []
    if general.switch("desconsidera_vazao_minima"):
        return least
    for n, plant in enumerate(plants):
        lasting = [change.number() for change in plant.changes.take("VAZMIN")]
        stated = plant.changes.during("VAZMINT", dates, lasting[-1] if lasting else np.nan)
        lowest = max(plant.entry["vazao_minima_historica"], 0)
        relief = np.minimum(bypass_m3s[:, n], lowest) * np.isnan(stated) * plant.exists(dates)
        least[:, n] = np.where(np.isnan(stated), (lowest - relief).round(3), stated) * plant.exists(dates)
        if relief.round(3).any():
            lowered.append(f"{plant.label} (by up to {relief.max():.3g} m³/s)")
    notes.assume("a plant's minimum release is the registry's lowest flow, unless modif.dat gives one")
    notes.change("a bypass flow counts towards the registry's minimum release, which is lowered at", lowered)
    return least


def _limits(plant: Plant, general: General) -> dict[str, Array]:
    dates, changes, entry, (low, high) = general.dates(), plant.changes, plant.entry, plant.storage_range_hm3
    if not (0 <= entry["teif"] <= 100 and 0 <= entry["ip"] <= 100):
        raise InputError(f"hidr.dat or modif.dat, plant {plant.label}: TEIF and IP must be from 0 to 100")
    available = (1 - entry["teif"] / 100) * (1 - entry["ip"] / 100)
    limits = {name: available * plant.installed(name, dates) for name in RATINGS}
    if general.switch("restricao_turbinamento") in _LIMITS_TURBINES:
        most = changes.during("TURBMAXT", dates, np.inf)
        limits["discharge_max_m3s"] = np.minimum(limits["discharge_max_m3s"], most)
    limits = {name: values.round(3) for name, values in limits.items()}
    for name, key, usual in (("storage_min_hm3", "VMINT", low), ("storage_max_hm3", "VMAXT", high)):
        volume = np.full(len(dates), usual)
        if plant.is_reservoir:
            volume = changes.during(key, dates, usual, lambda change: change.volume_hm3(low, high))
        limits[name] = np.where(plant.exists(dates), _tidy(volume, low, high), low)
    return limits


def _tidy(volume_hm3: Array, low: float, high: float) -> Array:
    """Rounded, and exactly at an end of the range if it is next to it."""
    return np.select([volume_hm3 < low + 1e-3, volume_hm3 > high - 1e-3], [low, high], volume_hm3.round(3))


def shortfall_per_hm3(deck: Deck, hydro: Hydro, deficit_per_mwh: float) -> float:
    """penalid.dat's highest price on VAZMIN.

    NEWAVE converts one per MWh by the plants' mean productivity, in which fictitious plants count as zero.
    """
    text = deck.optional("penalid.dat")
    records = text.table("Penalid", "penalidades", text.rows(2)) if text else []
    ours = [record for record in records if record["variavel"].upper() == "VAZMIN"]
    others = (record["variavel"] for record in records if record not in ours)
    deck.notes.omit(f"the prices of {deck.name('penalid.dat')} on", others)
    per_mwh, per_hm3 = (
        np.nanmax([0, *(price for record in ours for price in record.cells(f"valor_R$_{unit}", start, 10))])
        for unit, start in (("MWh", 13), ("hm3", 45))
    )
    origin = f"the highest on VAZMIN in {deck.name('penalid.dat')}"
    if not per_hm3:
        if not per_mwh:
            per_mwh, origin = deficit_per_mwh, "the cost of deficit, as the deck has no price on VAZMIN"
        productivity = np.mean([*map(_productivity, hydro.plants), *[0] * hydro.fictitious])
        per_hm3 = round(per_mwh * productivity / HM3_PER_M3S_HOUR)
        origin = (
            f"{per_mwh:g} per MWh ({origin}) × the plants' mean productivity of {productivity:.4f} MW per "
            f"m³/s × {1 / HM3_PER_M3S_HOUR:.1f} hours for 1 m³/s to pass 1 hm³"
        )
    deck.notes.assume(f"a missed minimum release costs {per_hm3:,.0f} per hm³: {origin}")
    return float(per_hm3)


def _productivity(plant: Plant) -> float:
    """In MW per m³/s, half full and at the mean flow."""
    flow = min(plant.flow_m3s.mean(), plant.row["discharge_max_m3s"])
    head = net_head_m(plant.curves, np.mean(plant.storage_range_hm3), flow, flow)
    return max(plant.row["k"] * head, 0.0) if plant.row["discharge_max_m3s"] else 0.0
