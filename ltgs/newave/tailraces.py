"""Keeping tailrace polynomials to the flows for which they were made."""

import numpy as np

from ltgs.model.production import marginal_head_m, slope
from ltgs.newave.notes import Notes
from ltgs.newave.plant import HELD, Plant

_SAMPLES = np.linspace(0, 1, 1001)


def ignores_spill(plant: Plant) -> bool:
    """Whether the registry says that spill does not raise the tailrace."""
    return plant.entry["influencia_vertimento_canal_fuga"] == 0 and plant.row["discharge_max_m3s"] > 0


def hold_tailraces(plants: list[Plant], notes: Notes) -> None:
    """Set the flow beyond which the level is constant, where a curve calls for it."""
    sloping = [plant for plant in plants if plant.curves.tailrace[1:].any()]
    apart = [plant for plant in sloping if ignores_spill(plant)]
    for plant in apart:
        plant.row[HELD] = min(plant.row["discharge_max_m3s"], plant.curves.tailrace_max_flow_m3s)
    notes.assume(
        "spill does not raise the tailrace, as the registry says, so its level is held from the maximum "
        "discharge on at",
        (plant.label for plant in apart),
    )
    wild = [(plant, flow) for plant in sloping if (flow := _last_sound_flow(plant))]
    for plant, flow in wild:
        plant.row[HELD] = flow
    notes.change(
        "a tailrace polynomial climbs so steeply in floods that more discharge would generate less, so its "
        "level is held from where it begins to steepen",
        (f"{plant.label} ({flow:.0f} m³/s)" for plant, flow in wild),
    )


def _last_sound_flow(plant: Plant) -> float | None:
    """None if the marginal output stays positive. A river's level rises ever more slowly with its flow."""
    curves, full = plant.curves, plant.row["discharge_max_m3s"]
    top = min(max(plant.flow_m3s.max(), full), curves.tailrace_max_flow_m3s)
    release = top * _SAMPLES
    marginal = marginal_head_m(curves, plant.row["storage_max_hm3"], np.minimum(release, full), release)
    if not full or marginal[0] <= 0 or (marginal > 0).all():
        return None
    drowned = release[(marginal <= 0).argmax()]
    before = release[(release >= min(full, drowned / 2)) & (release <= drowned)]
    return float(before[slope(curves.tailrace, before).argmin()])
