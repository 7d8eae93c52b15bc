"""modif.dat's water levels by month. A case's curves do not change with the month, so they take the mean."""

import numpy as np

from ltgs.model.production import Array, level
from ltgs.newave.changes import Change
from ltgs.newave.general import Dates, seasons
from ltgs.newave.notes import Notes
from ltgs.newave.plant import Plant


def set_forebays(plants: list[Plant], dates: Dates, notes: Notes) -> None:
    """CMONT, which is only for run-of-river plants."""
    done = []
    for plant in plants:
        if plant.changes.has("CMONT") and not plant.is_reservoir:
            mean = _mean(plant, dates, plant.changes.during("CMONT", dates, plant.forebay_m(1), Change.level))
            plant.set_curve("forebay", [mean])
            done.append(f"{plant.label} ({mean:.2f} m)")
    notes.assume("the forebay is the mean of CMONT's monthly levels, weighted by the flow turbined, at", done)


def shift_tailraces(plants: list[Plant], measured: list[Plant], dates: Dates, notes: Notes) -> None:
    """CFUGA, but for the plants whose curves are `measured`."""
    notes.assume(
        "the curve of polinjus.csv in place of CFUGA's monthly levels at",
        [plant.label for plant in measured if plant.changes.take("CFUGA")],
    )
    done = []
    for plant in (plant for plant in plants if plant.changes.has("CFUGA")):
        curves = plant.curves
        own = level(curves.tailrace, np.minimum(_usual_flow_m3s(plant, dates), curves.tailrace_max_flow_m3s))
        shift = _mean(
            plant, dates, np.nan_to_num(plant.changes.during("CFUGA", dates, np.nan, Change.level) - own)
        )
        plant.row["tailrace_0"] += shift
        done.append(f"{plant.label} ({shift:+.2f} m)")
    notes.assume("the tailrace curve is moved to give CFUGA's monthly levels on average at", done)


def _usual_flow_m3s(plant: Plant, dates: Dates) -> Array:
    """The record's mean for each month's time of year."""
    flow = plant.flow_m3s
    return np.array([flow[season::12].mean() for season in seasons(dates)])


def _mean(plant: Plant, dates: Dates, levels_m: Array) -> float:
    weights = np.minimum(_usual_flow_m3s(plant, dates), plant.installed("discharge_max_m3s", dates))
    return float(np.average(levels_m, weights=weights if weights.any() else None))
