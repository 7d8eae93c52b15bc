"""Subtracting withdrawals and evaporation from the historical natural flows.

A case has no such losses of its own, so they are taken out of inflows.csv as fixed flows. Each is the study's
mean for the month of the year. NEWAVE's dsvagua.dat gives the withdrawals, and the returns of withdrawn water
to the river. Its registry of plants, hidr.dat, gives the evaporation. A natural flow includes all the water
from upstream, so a loss also lowers the flow of every plant downstream.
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
    from, so two rules keep a return from creating water:

    1. A return is reduced by the withdrawals upstream that the river could not supply.
    2. A return never exceeds the water that was withdrawn at and above its plant and is not yet returned.
    """
    natural = hydro.natural_flow_m3s.astype(float)
    evaporation = np.column_stack([_evaporation_m3s(plant, dates) for plant in hydro.plants])

    def over_record(by_study_month: Array) -> Array:
        """Average by month of the year, and repeat those 12 rows over the historical record."""
        return _mean_by_month_of_year(by_study_month, dates)[np.arange(len(natural)) % 12]

    # These are in m³/s, and shaped like `natural`. The loop goes down each river, and adds a plant's losses
    # to the column of the next plant. `unsupplied` has the withdrawals upstream that exceeded the flow.
    withdrawn, returned = over_record(uses.withdrawn_m3s), over_record(uses.returned_m3s)
    evaporated, unsupplied = over_record(evaporation), np.zeros_like(natural)
    net, mean_not_taken, reduced_returns = np.empty_like(natural), 0.0, []
    for plant in _upstream_first(hydro.plants):
        here, below = plant.position, plant.downstream
        return_cancelled = np.minimum(returned[:, here], unsupplied[:, here])  # rule 1
        return_kept = np.minimum(returned[:, here] - return_cancelled, withdrawn[:, here])  # rule 2
        if (reduction := (returned[:, here] - return_kept).max()) > _PRECISION_M3S:
            reduced_returns.append(f"{plant.label} (by up to {reduction:.3g} m³/s)")
        # Evaporation is subtracted first, and the net withdrawal can take only the flow that remains.
        requested = withdrawn[:, here] - return_kept
        taken = np.minimum(requested, (natural[:, here] - evaporated[:, here]).clip(0))
        evaporation_taken = np.minimum(evaporated[:, here], natural[:, here])
        net[:, here] = natural[:, here] - evaporation_taken - taken
        mean_not_taken += (requested - taken + evaporated[:, here] - evaporation_taken).mean()
        if below is not None:
            withdrawn[:, below] += taken
            evaporated[:, below] += evaporation_taken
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

    A bypass flow (vazão remanescente) must stay in the riverbed, and dsvagua.dat states it as a withdrawal.
    The result is the total of such withdrawals at and above the plant that is not yet returned.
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
    """Return each month's evaporation, from the depth lost and the reservoir's area at its mean storage."""
    area_by_level = [plant.entry[f"a{power}_cota_area"] for power in range(5)]
    area_km2 = level(area_by_level, plant.forebay_m(_MEAN_STORAGE_SHARE))  # `level` evaluates any quartic.
    if not np.isfinite(area_km2):
        raise InputError(f"hidr.dat, plant {plant.label}: the area of its reservoir is not a number")
    depth_mm = np.array([plant.entry[field] for field in EVAPORATION_FIELDS], dtype=float)
    # 1 km² × 1 mm = 1/1000 hm³
    volume_hm3 = np.where(plant.exists(dates), max(area_km2, 0) * depth_mm[month_of_year(dates)] / 1000, 0.0)
    return volume_hm3 / (HM3_PER_M3S_HOUR * HOURS_PER_MEAN_MONTH)
