"""Consumptive uses and evaporation, as fixed flows taken out of the record."""

import numpy as np

from ltgs.errors import InputError
from ltgs.io.newave.changes import MONTHS
from ltgs.io.newave.deck import Deck
from ltgs.io.newave.general import Dates, General, seasons
from ltgs.io.newave.hydro import Hydro
from ltgs.io.newave.plant import Plant
from ltgs.io.newave.years import within
from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH
from ltgs.model.production import Array, level

_USUAL_STORAGE = 0.65  # NEWAVE's own mean, as a share of the useful storage


def net_flows_m3s(deck: Deck, general: General, hydro: Hydro) -> Array:
    """The natural flows, less each month of the year's mean losses at and above each plant."""
    dates, natural = general.dates(), hydro.natural_m3s.astype(float)
    uses = _uses_m3s(deck, general, hydro)
    evaporation = np.column_stack([_evaporation_m3s(plant, dates) for plant in hydro.plants])
    by_season = np.zeros((12, len(hydro.plants)))
    np.add.at(by_season, seasons(dates), uses + evaporation)
    by_season /= np.maximum(np.bincount(seasons(dates), minlength=12), 1)[:, None]

    lost, unmet = by_season[np.arange(len(natural)) % 12], 0.0
    for plant in sorted(hydro.plants, key=lambda plant: -len(plant.course)):
        here = plant.course[0]
        unmet += np.maximum(lost[:, here] - natural[:, here], 0).mean()
        lost[:, here] = np.minimum(lost[:, here], natural[:, here])
        lost[:, plant.course[1:2]] += lost[:, [here]]
    deck.notes.assume(
        f"inflows.csv is net of withdrawals ({uses.sum(axis=1).mean():,.0f} m³/s in all) and of evaporation "
        f"from lakes {_USUAL_STORAGE:.0%} full ({evaporation.sum(axis=1).mean():,.0f} m³/s), each the "
        f"study's mean for its month of the year; {unmet:,.1f} m³/s of that, on average, is more than the "
        "river has, and is not taken"
    )
    return np.round(natural - lost, 3)


def _uses_m3s(deck: Deck, general: General, hydro: Hydro) -> Array:
    """dsvagua.dat, by month and plant. The file has a withdrawal as negative, and a return as positive."""
    dates = general.dates()
    uses = np.zeros((len(dates), len(hydro.plants)))
    if general.switch("outros_usos_da_agua") and (text := deck.wanted("dsvagua.dat", "no withdrawals")):
        position, skipped = {plant.listing.code: n for n, plant in enumerate(hydro.plants)}, set()
        rows = text.rows(2, text.end(2, "9999"))
        for n in rows:
            if not text.lines[n][:4].isdecimal():
                raise text.fault(n, "expected a year in columns 1 to 4")
            text.lines[n] = text.lines[n][:98]  # without its comment
        for record in text.table("Dsvagua", "desvios", rows):
            code = record.code("codigo_usina", "USIN")
            passed_on = record["considera_desvio_usina_NC"] == 1
            if (at := position.get(hydro.receiver.get(code, code) if passed_on else code)) is None:
                skipped.add(code)
            else:
                uses[:, at] -= np.nan_to_num(within(dates, record, record.cells("valor", 9, 7, signed=True)))
        deck.notes.omit(
            f"{deck.name('dsvagua.dat')}, for plants that are left out", map(str, sorted(skipped))
        )
    return uses


def _evaporation_m3s(plant: Plant, dates: Dates) -> Array:
    area_km2 = level([plant.entry[f"a{n}_cota_area"] for n in range(5)], plant.forebay_m(_USUAL_STORAGE))
    if not np.isfinite(area_km2):
        raise InputError(f"hidr.dat, plant {plant.label}: the area of its lake is not a number")
    depth_mm = np.array([plant.entry[f"evaporacao_{month}"] for month in MONTHS], dtype=float)
    volume_hm3 = max(area_km2, 0) * depth_mm[seasons(dates)] / 1000 * plant.exists(dates)
    return volume_hm3 / (HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH)
