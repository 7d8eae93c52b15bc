"""Withdrawals, returns and evaporation, as fixed flows taken out of the record."""

import numpy as np

from ltgs.errors import InputError
from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH
from ltgs.model.production import Array, level
from ltgs.newave.changes import MONTHS
from ltgs.newave.general import Dates, seasons
from ltgs.newave.hydro import Hydro
from ltgs.newave.notes import Notes
from ltgs.newave.plant import Plant
from ltgs.newave.uses import Uses

_USUAL_STORAGE = 0.65  # NEWAVE's own mean, as a share of the useful storage
_PRECISION_M3S = 1e-3  # of inflows.csv


def net_flows_m3s(hydro: Hydro, uses: Uses, dates: Dates, notes: Notes) -> Array:
    """The record's natural flows, less each month of the year's mean losses at and above each plant.

    Losses take no more than the river has. The file does not say which withdrawal a return comes from. So a
    return is reduced by the withdrawals above it that the river could not supply, and it never exceeds the
    water that is withdrawn at and above its plant and not yet returned.
    """
    natural = hydro.natural_m3s.astype(float)
    evaporation = np.column_stack([_evaporation_m3s(plant, dates) for plant in hydro.plants])
    # These have a row for each month of the record. The loop adds what each plant passes on to the next.
    withdrawn, returned, evaporated = (
        _by_season(flow, dates)[np.arange(len(natural)) % 12]
        for flow in (uses.withdrawn_m3s, uses.returned_m3s, evaporation)
    )
    unsupplied = np.zeros_like(natural)
    net, not_taken, reduced = np.empty_like(natural), 0.0, []
    for plant in sorted(hydro.plants, key=lambda plant: -len(plant.course)):
        here, below = plant.course[0], plant.course[1:2]
        cancelled = np.minimum(returned[:, here], unsupplied[:, here])
        credited = np.minimum(returned[:, here] - cancelled, withdrawn[:, here])
        if (cut := (returned[:, here] - credited).max()) > _PRECISION_M3S:
            reduced.append(f"{plant.label} (by up to {cut:.3g} m³/s)")
        asked = withdrawn[:, here] - credited
        taken = np.minimum(asked, (natural[:, here] - evaporated[:, here]).clip(0))
        vapour = np.minimum(evaporated[:, here], natural[:, here])
        net[:, here] = natural[:, here] - vapour - taken
        not_taken += (asked - taken + evaporated[:, here] - vapour).mean()
        withdrawn[:, below] += taken[:, None]
        evaporated[:, below] += vapour[:, None]
        unsupplied[:, below] += (unsupplied[:, here] - cancelled + asked - taken)[:, None]
    notes.assume(
        f"inflows.csv is net of withdrawals ({(uses.withdrawn_m3s - uses.returned_m3s).sum(1).mean():,.0f} "
        f"m³/s in all) and of evaporation from lakes {_USUAL_STORAGE:.0%} full "
        f"({evaporation.sum(axis=1).mean():,.0f} m³/s), each the study's mean for its month of the year; "
        f"{not_taken:,.1f} m³/s of that, on average, is more than the river has, and is not taken"
    )
    notes.change("a return flow is reduced in the months when less was withdrawn above it, at", reduced)
    return np.round(net, 3) + 0.0  # adding zero turns -0.0 into 0.0


def bypass_m3s(plants: list[Plant], uses: Uses, dates: Dates) -> Array:
    """The flow that passes beside each plant and is left out of its inflows, shaped (months, plants)."""
    own, total = _by_season(uses.bypass_m3s, dates), np.zeros((12, len(plants)))
    for plant in sorted(plants, key=lambda plant: -len(plant.course)):
        here = plant.course[0]
        total[:, here] = np.maximum(total[:, here] + own[:, here], 0)
        total[:, plant.course[1:2]] += total[:, [here]]
    return total[seasons(dates)]


def _by_season(values: Array, dates: Dates) -> Array:
    """The study's mean for each month of the year, from January. It is 0 for a month that the study lacks."""
    total = np.zeros((12, values.shape[1]))
    np.add.at(total, seasons(dates), values)
    return total / np.maximum(np.bincount(seasons(dates), minlength=12), 1)[:, None]


def _evaporation_m3s(plant: Plant, dates: Dates) -> Array:
    area_km2 = level([plant.entry[f"a{n}_cota_area"] for n in range(5)], plant.forebay_m(_USUAL_STORAGE))
    if not np.isfinite(area_km2):
        raise InputError(f"hidr.dat, plant {plant.label}: the area of its lake is not a number")
    depth_mm = np.array([plant.entry[f"evaporacao_{month}"] for month in MONTHS], dtype=float)
    volume_hm3 = max(area_km2, 0) * depth_mm[seasons(dates)] / 1000 * plant.exists(dates)
    return volume_hm3 / (HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH)
