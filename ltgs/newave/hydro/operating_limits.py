"""The monthly limits of the hydro plants of a deck (NEWAVE's input files), which become limits.csv.

They come from the forced (TEIF) and planned (IP) outage rates in hidr.dat, the registry of plants, from the
dates on which new machines start, and from these keywords of modif.dat:

    VMINT, VMAXT      the minimum and maximum storage, from a date on
    TURBMAXT          the maximum discharge, from a date on
    VAZMIN, VAZMINT   the minimum release (vazão mínima), throughout or from a date on
"""

import numpy as np

from ltgs.errors import InputError
from ltgs.model.production import Array
from ltgs.newave.hydro.hydro_plant import RATINGS, HydroPlant
from ltgs.newave.import_notes import ImportNotes
from ltgs.newave.readers.general_data import GeneralData

_TURBMAXT_APPLIES = (1, 2)  # the values of dger.dat's switch REST. TURBINAMENTO that turn TURBMAXT on


def monthly_limits(
    plants: list[HydroPlant], general: GeneralData, bypass_m3s: Array, notes: ImportNotes
) -> dict[str, Array]:
    """Return the columns of limits.csv. Each, like `bypass_m3s`, is shaped (study months, plants)."""
    by_plant = [_rating_limits(plant, general) | _storage_limits(plant, general) for plant in plants]
    limits = {name: np.column_stack([own[name] for own in by_plant]) for name in by_plant[0]}
    return limits | {"release_min_m3s": _minimum_releases_m3s(plants, general, bypass_m3s, notes)}


def _rating_limits(plant: HydroPlant, general: GeneralData) -> dict[str, Array]:
    """Return the capacity and the maximum discharge that are available in each month, after outages."""
    dates, forced, planned = general.dates(), plant.entry["teif"], plant.entry["ip"]
    if not (0 <= forced <= 100 and 0 <= planned <= 100):
        raise InputError(f"hidr.dat or modif.dat, plant {plant.label}: TEIF and IP must be from 0 to 100")
    availability = (1 - forced / 100) * (1 - planned / 100)
    limits = {rating: availability * plant.installed(rating, dates) for rating in RATINGS}
    if general.switch("restricao_turbinamento") in _TURBMAXT_APPLIES:
        stated = plant.modifications.take_monthly("TURBMAXT", dates, np.inf)
        limits["discharge_max_m3s"] = np.minimum(limits["discharge_max_m3s"], stated)
    return {name: values.round(3) for name, values in limits.items()}


def _storage_limits(plant: HydroPlant, general: GeneralData) -> dict[str, Array]:
    """Return the minimum and maximum storage. A plant that is not built yet stays at its minimum volume."""
    dates, limits = general.dates(), {}
    low, high = plant.storage_range_hm3
    for name, keyword, default in (("storage_min_hm3", "VMINT", low), ("storage_max_hm3", "VMAXT", high)):
        volume = np.full(len(dates), default)
        if plant.is_reservoir:
            volume = plant.modifications.take_monthly(
                keyword, dates, default, lambda line: line.volume_hm3(low, high)
            )
        limits[name] = np.where(plant.exists(dates), _round_into_range(volume, low, high), low)
    return limits


def _round_into_range(volume_hm3: Array, low: float, high: float) -> Array:
    """Round to three decimals, except that a volume near or beyond an end of the range becomes that end."""
    return np.select([volume_hm3 < low + 1e-3, volume_hm3 > high - 1e-3], [low, high], volume_hm3.round(3))


def _minimum_releases_m3s(
    plants: list[HydroPlant], general: GeneralData, bypass_m3s: Array, notes: ImportNotes
) -> Array:
    """Return each minimum release: modif.dat's, or else the lowest natural flow minus the bypass flow.

    The lowest natural flow comes from the registry. A bypass flow (vazão remanescente) stays in the riverbed
    beside the turbines, so the natural flow includes it. The bypass flow has already been taken out of the
    plant's inflows, and requiring the plant to release it as well would count it twice.
    """
    dates, releases, lowered_plants = general.dates(), np.zeros_like(bypass_m3s), []
    if general.switch("desconsidera_vazao_minima"):
        return releases
    for n, plant in enumerate(plants):
        # The last VAZMIN holds until the first VAZMINT. `stated` is NaN in the months that have neither.
        permanent = [line.number() for line in plant.modifications.take("VAZMIN")]
        stated = plant.modifications.take_monthly("VAZMINT", dates, permanent[-1] if permanent else np.nan)
        is_unstated, exists = np.isnan(stated), plant.exists(dates)
        lowest_on_record = max(plant.entry["vazao_minima_historica"], 0)
        reduction = np.where(is_unstated & exists, np.minimum(bypass_m3s[:, n], lowest_on_record), 0.0)
        releases[exists, n] = np.where(is_unstated, (lowest_on_record - reduction).round(3), stated)[exists]
        if reduction.round(3).any():
            lowered_plants.append(f"{plant.label} (by up to {reduction.max():.3g} m³/s)")
    notes.assumed("a plant's minimum release is the registry's lowest flow, unless modif.dat gives one")
    notes.changed(
        "a bypass flow counts towards the registry's minimum release, which is lowered at", lowered_plants
    )
    return releases
