"""The storage with which each reservoir starts and must end, and minimum storages that can always be met.

In a case, the monthly minimum storages and the final target are hard constraints. A historical series is a
run of consecutive months of the flow record. If a dry series cannot reach one of these storages, the problem
is infeasible with those inflows. So that storage is lowered to what every series can reach.
"""

import numpy as np

from ltgs.model.production import Array
from ltgs.newave.hydro.hydro_plant import HydroPlant
from ltgs.newave.hydro.reachable_storage import reachable_minimums_hm3
from ltgs.newave.import_notes import ImportNotes
from ltgs.newave.readers.general_data import GeneralData


def set_initial_and_final_storage(
    plants: list[HydroPlant], general: GeneralData, rees: list[int], final_storage: float | None
) -> None:
    """Add the initial and final storage to each plant's row of plants.csv, as shares of its useful storage.

    If `final_storage` is None, the two are equal. A switch in NEWAVE's dger.dat says which file gives the
    initial storage: confhd.dat for each plant, or dger.dat itself for each group of plants (REE). `rees` has
    the codes of those groups, in the order of ree.dat.
    """
    for plant in plants:
        record, initial = plant.listing.record, 0.0
        if plant.is_reservoir and plant.exists(general.dates())[0]:  # It is built by the first month.
            if general.switch("calcula_volume_inicial"):
                percent = record.number("volume_inicial_percentual", "V.INIC", most=100)
            else:
                ree = record.integer("ree", "REE")
                percent = general.initial_storage_percent(rees.index(ree), ree)
            initial = round(percent / 100, 6)
        plant.row["initial_storage"] = initial
        plant.row["final_storage"] = initial if final_storage is None else final_storage


def lower_unreachable_minimums(
    plants: list[HydroPlant], series_m3s: Array, limits: dict[str, Array], notes: ImportNotes
) -> None:
    """Lower the minimum storages in `limits`, and the final targets in the plants' rows, where necessary.

    `series_m3s` has the natural flows of every historical series, shaped (series, months, plants). Each array
    of `limits` is shaped (months, plants).
    """
    low, high = np.array([plant.storage_range_hm3 for plant in plants]).T
    initial = low + np.array([plant.row["initial_storage"] for plant in plants]) * (high - low)
    target = low + np.array([plant.row["final_storage"] for plant in plants]) * (high - low)
    stated, maximum = limits["storage_min_hm3"], limits["storage_max_hm3"]
    target = np.minimum(target, maximum[-1])
    required = stated.copy()  # the stated minimums, with the final target included in the last month
    required[-1] = np.maximum(required[-1], target)
    reachable = reachable_minimums_hm3(plants, series_m3s, initial, required, maximum)

    minimum = np.minimum(stated, reachable)
    is_lowered = minimum < stated
    # Keep the minimum from rising over consecutive months in which it is lowered. If it rose as fast as the
    # reservoir refills in the driest series, a simulation could meet it only by knowing the future inflows.
    for t in range(1, len(minimum)):
        is_still_lowered = is_lowered[t] & is_lowered[t - 1]
        minimum[t] = np.where(is_still_lowered, np.minimum(minimum[t], minimum[t - 1]), minimum[t])
    limits["storage_min_hm3"] = minimum

    lowered_targets, lowered_minimums = [], []
    for n, plant in enumerate(plants):
        if reachable[-1, n] < target[n]:
            # The share of useful storage is rounded down to three decimals, so that it stays reachable.
            share = float(np.floor(1000 * (reachable[-1, n] - low[n]) / (high[n] - low[n])) / 1000)
            lowered_targets.append(f"{plant.label} ({plant.row['final_storage']:.1%} to {share:.1%})")
            plant.row["final_storage"] = share
        if months := int(is_lowered[:, n].sum()):
            lowered_minimums.append(f"{plant.label} ({months} {'month' if months == 1 else 'months'})")
    notes.changed("a minimum volume is lowered to what the driest series can reach at", lowered_minimums)
    notes.changed("the final target is lowered to what the driest series can reach at", lowered_targets)
