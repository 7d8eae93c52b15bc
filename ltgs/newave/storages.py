"""Where the lakes start and end, and floors that every series can keep."""

import numpy as np

from ltgs.model.production import Array
from ltgs.newave.general import General
from ltgs.newave.notes import Notes
from ltgs.newave.plant import Plant
from ltgs.newave.reach import within_reach


def set_ends(plants: list[Plant], general: General, subsystems: list[int], final: float | None) -> None:
    """From confhd.dat or, if dger.dat says so, from its own percentage for each of the `subsystems`."""
    for plant in plants:
        record, share = plant.listing.record, 0.0
        if plant.is_reservoir and plant.exists(general.dates())[0]:
            if general.switch("calcula_volume_inicial"):
                percent = record.number("volume_inicial_percentual", "V.INIC", 100)
            else:
                subsystem = record.code("ree", "REE")
                percent = general.initial_percent(subsystems.index(subsystem), subsystem)
            share = round(percent / 100, 6)
        plant.row |= {"initial_storage": share, "final_storage": share if final is None else final}


def ease_floors(plants: list[Plant], series_m3s: Array, limits: dict[str, Array], notes: Notes) -> None:
    """Lower the monthly floors in `limits`, and the final targets, where they are out of reach.

    `series_m3s` are natural flows, shaped (series, months, plants). The targets are for the last month.
    """
    low, high = np.array([plant.storage_range_hm3 for plant in plants]).T
    initial, target = (
        low + np.array([plant.row[f"{end}_storage"] for plant in plants]) * (high - low)
        for end in ("initial", "final")
    )
    stated, ceiling = limits["storage_min_hm3"], limits["storage_max_hm3"]
    floor = stated.copy()
    floor[-1] = np.maximum(floor[-1], target := np.minimum(target, ceiling[-1]))
    reached = within_reach(plants, series_m3s, initial, floor, ceiling)
    limits["storage_min_hm3"] = eased = np.minimum(stated, reached)
    lowered = eased < stated
    for t in range(1, len(eased)):  # to follow the driest series upwards, a simulation would need foresight
        eased[t] = np.where(lowered[t] & lowered[t - 1], np.minimum(eased[t], eased[t - 1]), eased[t])
    targets, floors = [], []
    for i, plant in enumerate(plants):
        if reached[-1, i] < target[i]:
            share = float(np.floor(1000 * (reached[-1, i] - low[i]) / (high[i] - low[i])) / 1000)
            targets.append(f"{plant.label} ({plant.row['final_storage']:.1%} to {share:.1%})")
            plant.row["final_storage"] = share
        if months := int(lowered[:, i].sum()):
            floors.append(f"{plant.label} ({months} month{'s' * (months > 1)})")
    notes.change("a minimum volume is lowered to what the driest series can reach at", floors)
    notes.change("the final target is lowered to what the driest series can reach at", targets)
