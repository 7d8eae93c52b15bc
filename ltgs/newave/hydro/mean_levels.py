"""Applying the monthly water levels of NEWAVE's modif.dat to a case, whose curves do not vary by month.

The keyword CMONT (cota de montante) gives a plant's forebay level from a date on, and CFUGA (canal de fuga)
gives its tailrace level. The case gets their mean over the study, weighted by the flow that the plant's
turbines usually pass in each month.
"""

import numpy as np

from ltgs.model.production import Array, level
from ltgs.newave.hydro.hydro_plant import HydroPlant
from ltgs.newave.import_notes import ImportNotes
from ltgs.newave.readers.hydro_modifications import Modification
from ltgs.newave.study_calendar import Dates, month_of_year


def set_mean_forebays(plants: list[HydroPlant], dates: Dates, notes: ImportNotes) -> None:
    """Give each run-of-river plant that has CMONT a constant forebay level. Reservoirs keep their curves."""
    changed = []
    for plant in plants:
        if plant.modifications.has("CMONT") and not plant.is_reservoir:
            levels_m = _take_levels_m(plant, "CMONT", dates, default=plant.forebay_m(1))
            mean_m = _weighted_mean(plant, dates, levels_m)
            plant.set_polynomial("forebay", [mean_m])
            changed.append(f"{plant.label} ({mean_m:.2f} m)")
    notes.assumed(
        "the forebay level of these plants is the mean of CMONT's monthly levels, weighted by the flow "
        "through the turbines",
        changed,
    )


def shift_tailraces(
    plants: list[HydroPlant], fitted: list[HydroPlant], dates: Dates, notes: ImportNotes
) -> None:
    """Move each tailrace curve up or down, so that at the usual flows it gives CFUGA's levels on average.

    The `fitted` plants have curves from polinjus.csv, which take precedence over CFUGA and are not moved.
    """
    # `take` removes the CFUGA lines of the fitted plants, so the loop below skips those plants.
    notes.assumed(
        "the curve of polinjus.csv replaces CFUGA's monthly levels at",
        [plant.label for plant in fitted if plant.modifications.take("CFUGA")],
    )
    changed = []
    for plant in plants:
        if not plant.modifications.has("CFUGA"):
            continue
        curves = plant.curves
        flow = np.minimum(_usual_flow_m3s(plant, dates), curves.tailrace_max_flow_m3s)
        stated_m = _take_levels_m(plant, "CFUGA", dates, default=np.nan)
        differences_m = np.nan_to_num(stated_m - level(curves.tailrace, flow))  # 0 before the first CFUGA
        shift_m = _weighted_mean(plant, dates, differences_m)
        plant.row["tailrace_0"] += shift_m
        changed.append(f"{plant.label} ({shift_m:+.2f} m)")
    notes.assumed("the tailrace curve of these plants is shifted to give CFUGA's levels on average", changed)


def _take_levels_m(plant: HydroPlant, keyword: str, dates: Dates, default: float) -> Array:
    return plant.modifications.take_monthly(keyword, dates, default, Modification.signed_number)


def _usual_flow_m3s(plant: HydroPlant, dates: Dates) -> Array:
    """Return, for each date, the historical mean of the natural flow in that month of the year."""
    return np.array([plant.natural_flow_m3s[month::12].mean() for month in month_of_year(dates)])


def _weighted_mean(plant: HydroPlant, dates: Dates, values: Array) -> float:
    """Average the values, weighted by the usual flow through the turbines, or equally if there is none."""
    weights = np.minimum(_usual_flow_m3s(plant, dates), plant.installed("discharge_max_m3s", dates))
    return float(np.average(values, weights=weights if weights.any() else None))
