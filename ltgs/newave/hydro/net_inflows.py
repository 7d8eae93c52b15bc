"""Subtracting withdrawals and evaporation from the historical natural flows.

A case has no such losses of its own, so they are taken out of inflows.csv as fixed flows. Each is the study's
mean for the month of the year. Withdrawals and returns come from dsvagua.dat, and evaporation from the
registry. A natural flow includes all the water from upstream, so a loss also lowers the flow of every plant
downstream.
"""

import numpy as np

from ltgs.errors import InputError
from ltgs.model.case import HM3_PER_M3S_HOUR, HOURS_PER_MEAN_MONTH
from ltgs.model.production import Array, level
from ltgs.newave.hydro.hydro_plant import HydroPlant
from ltgs.newave.hydro.hydro_system import HydroSystem
from ltgs.newave.import_notes import ImportNotes
from ltgs.newave.readers.plant_registry import EVAPORATION_FIELDS
from ltgs.newave.readers.water_uses import WaterUses
from ltgs.newave.study_calendar import Dates, month_of_year

_MEAN_STORAGE_SHARE = 0.65  # the share of useful storage that NEWAVE takes as a reservoir's mean
_PRECISION_M3S = 1e-3  # of inflows.csv


def net_flows_m3s(hydro: HydroSystem, uses: WaterUses, dates: Dates, notes: ImportNotes) -> Array:
    """Return the natural flows less the losses at and above each plant, shaped (record's months, plants).

    The losses never take more than the river has. dsvagua.dat does not say which withdrawal a return comes
    from, so two rules keep a return from creating water. It is reduced by the withdrawals upstream that the
    river could not supply, and it never exceeds what is withdrawn at and above its plant and not yet
    returned.
    """
    natural = hydro.natural_flow_m3s.astype(float)
    evaporation = np.column_stack([_evaporation_m3s(plant, dates) for plant in hydro.plants])

    def over_record(by_study_month: Array) -> Array:
        return _mean_by_month_of_year(by_study_month, dates)[np.arange(len(natural)) % 12]

    # These are shaped like `natural`. The loop adds to a plant's column what is passed on from upstream.
    withdrawn, returned = over_record(uses.withdrawn_m3s), over_record(uses.returned_m3s)
    evaporated, unsupplied = over_record(evaporation), np.zeros_like(natural)
    net, mean_not_taken, reduced_returns = np.empty_like(natural), 0.0, []
    for plant in _upstream_first(hydro.plants):
        here, below = plant.position, plant.downstream
        return_cancelled = np.minimum(returned[:, here], unsupplied[:, here])
        return_kept = np.minimum(returned[:, here] - return_cancelled, withdrawn[:, here])
        if (reduction := (returned[:, here] - return_kept).max()) > _PRECISION_M3S:
            reduced_returns.append(f"{plant.label} (by up to {reduction:.3g} m³/s)")
        requested = withdrawn[:, here] - return_kept
        taken = np.minimum(requested, (natural[:, here] - evaporated[:, here]).clip(0))
        vapour = np.minimum(evaporated[:, here], natural[:, here])
        net[:, here] = natural[:, here] - vapour - taken
        mean_not_taken += (requested - taken + evaporated[:, here] - vapour).mean()
        if below is not None:
            withdrawn[:, below] += taken
            evaporated[:, below] += vapour
            unsupplied[:, below] += unsupplied[:, here] - return_cancelled + requested - taken

    mean_withdrawal = (uses.withdrawn_m3s - uses.returned_m3s).sum(axis=1).mean()
    notes.assumed(
        f"inflows.csv is net of withdrawals ({mean_withdrawal:,.0f} m³/s in all) and of evaporation from "
        f"reservoirs that are {_MEAN_STORAGE_SHARE:.0%} full ({evaporation.sum(axis=1).mean():,.0f} m³/s). "
        "Each is the study's mean for the month of the year. On average, "
        f"{mean_not_taken:,.1f} m³/s of these losses exceed the river's flow and are not subtracted"
    )
    notes.changed(
        "the return flow at these plants is reduced in the months when less was withdrawn upstream",
        reduced_returns,
    )
    return np.round(net, 3) + 0.0  # Adding zero turns -0.0 into 0.0.


def bypass_flows_m3s(plants: list[HydroPlant], uses: WaterUses, dates: Dates) -> Array:
    """Return the flow that passes beside each plant's turbines, shaped (study months, plants).

    It is what was withdrawn as a bypass flow at or above the plant, and has not yet been returned.
    """
    own, total = _mean_by_month_of_year(uses.bypass_m3s, dates), np.zeros((12, len(plants)))
    for plant in _upstream_first(plants):
        here = plant.position
        total[:, here] = np.maximum(total[:, here] + own[:, here], 0)
        if plant.downstream is not None:
            total[:, plant.downstream] += total[:, here]
    return total[month_of_year(dates)]


def _upstream_first(plants: list[HydroPlant]) -> list[HydroPlant]:
    return sorted(plants, key=lambda plant: -len(plant.river_path))


def _mean_by_month_of_year(values: Array, dates: Dates) -> Array:
    """Average (dates, plants) into (12, plants), from January. A month that the study lacks gets 0."""
    months, total = month_of_year(dates), np.zeros((12, values.shape[1]))
    np.add.at(total, months, values)
    return total / np.maximum(np.bincount(months, minlength=12), 1)[:, None]


def _evaporation_m3s(plant: HydroPlant, dates: Dates) -> Array:
    area_by_level = [plant.entry[f"a{power}_cota_area"] for power in range(5)]
    area_km2 = level(area_by_level, plant.forebay_m(_MEAN_STORAGE_SHARE))
    if not np.isfinite(area_km2):
        raise InputError(f"hidr.dat, plant {plant.label}: the area of its reservoir is not a number")
    depth_mm = np.array([plant.entry[field] for field in EVAPORATION_FIELDS], dtype=float)
    volume_hm3 = np.where(plant.exists(dates), max(area_km2, 0) * depth_mm[month_of_year(dates)] / 1000, 0.0)
    return volume_hm3 / (HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH)
