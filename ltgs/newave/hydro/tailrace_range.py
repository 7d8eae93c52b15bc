"""Limiting each tailrace polynomial to the flows for which it is valid.

The polynomial gives the water level below a plant (canal de fuga) as a function of its release. Some of those
in NEWAVE's registry of plants (hidr.dat) were fitted to the turbines' flows alone, and give absurd levels in
a flood. In a case, the level is constant beyond the flow `tailrace_max_flow_m3s`, which this module sets for
such plants.
"""

import numpy as np

from ltgs.model.production import marginal_head_m, slope
from ltgs.newave.hydro.hydro_plant import HydroPlant
from ltgs.newave.import_notes import ImportNotes

_SAMPLES = np.linspace(0, 1, 1001)  # the fractions of the largest flow at which a curve is examined


def ignores_spill(plant: HydroPlant) -> bool:
    """Return whether the registry says that the plant's spill does not raise its tailrace."""
    return plant.entry["influencia_vertimento_canal_fuga"] == 0 and plant.has_turbines


def limit_tailrace_ranges(plants: list[HydroPlant], notes: ImportNotes) -> None:
    """Set `tailrace_max_flow_m3s` in `plant.row` for two kinds of plant, and tell the user which they are.

    In the first kind, spill does not raise the tailrace. In the second, the polynomial rises too steeply.
    """
    plants_with_slope = [plant for plant in plants if plant.curves.tailrace[1:].any()]
    ignoring_spill = [plant for plant in plants_with_slope if ignores_spill(plant)]
    for plant in ignoring_spill:
        max_flow = min(plant.row["discharge_max_m3s"], plant.curves.tailrace_max_flow_m3s)
        plant.row["tailrace_max_flow_m3s"] = max_flow
    notes.assumed(
        "spill does not raise the tailrace of these plants, as the registry says, so the level is constant "
        "beyond the maximum discharge",
        (plant.label for plant in ignoring_spill),
    )
    too_steep = []
    for plant in plants_with_slope:
        if flow := _flow_where_curve_steepens(plant):
            plant.row["tailrace_max_flow_m3s"] = flow
            too_steep.append(f"{plant.label} ({flow:.0f} m³/s)")
    notes.changed(
        "the tailrace polynomial of these plants rises so steeply in floods that more discharge would "
        "generate less, so the level is constant beyond the flow at which it begins to steepen",
        too_steep,
    )


def _flow_where_curve_steepens(plant: HydroPlant) -> float | None:
    """Return the flow at which to cut off a polynomial that rises too steeply, or None if it does not.

    It rises too steeply if, at some flow on record, more discharge would generate less. A real river's level
    rises ever more slowly with its flow, so the polynomial is trusted up to where its slope is smallest.
    """
    curves, discharge_max = plant.curves, plant.row["discharge_max_m3s"]
    largest_flow = min(max(plant.natural_flow_m3s.max(), discharge_max), curves.tailrace_max_flow_m3s)
    release = largest_flow * _SAMPLES
    discharge = np.minimum(release, discharge_max)
    # The marginal head is proportional to the power that one more m³/s through the turbines adds. If it is
    # not positive even at zero flow, the steepness is not the cause, and the polynomial is left as it is.
    marginal_head = marginal_head_m(curves, plant.row["storage_max_hm3"], discharge, release)
    if not plant.has_turbines or marginal_head[0] <= 0 or (marginal_head > 0).all():
        return None
    first_bad_flow = release[(marginal_head <= 0).argmax()]
    # Look for the smallest slope up to that flow, from the maximum discharge or from half that flow if lower.
    candidates = release[(release >= min(discharge_max, first_bad_flow / 2)) & (release <= first_bad_flow)]
    return float(candidates[slope(curves.tailrace, candidates).argmin()])
