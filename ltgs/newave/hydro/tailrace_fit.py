"""Replacing a plant's family of tailrace curves with the single quartic polynomial that a case can hold.

A tailrace curve gives the water level below a plant as a function of its release. A family, from NEWAVE's
polinjus.csv, has a piecewise curve for each of several levels of the reservoir downstream. This module takes
the curve for a full reservoir, and fits it by a quartic that never decreases. If the level fell as the flow
rose, a solver could gain head that does not exist by spilling water.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import lsq_linear
from scipy.special import comb

from ltgs.model.production import tailrace_turning_flow
from ltgs.newave.deck import Deck
from ltgs.newave.hydro.hydro_plant import HydroPlant
from ltgs.newave.hydro.tailrace_range import ignores_spill
from ltgs.newave.readers.tailrace_families import TailraceCurve, read_tailrace_families

_X = Polynomial([0, 1])
_BERNSTEIN = [comb(4, j) * _X**j * (1 - _X) ** (4 - j) for j in range(5)]
# Each basis function is a sum of the last Bernstein polynomials of degree 4. The first sum is the constant 1,
# and each other one rises from 0 to 1 over [0, 1]. So a combination of them never decreases there, provided
# that its last four weights are not negative.
_RISING_BASIS = [sum(_BERNSTEIN[first:]) for first in range(5)]
_WEIGHT_BOUNDS = ([-np.inf, 0, 0, 0, 0], np.inf)


def fit_tailraces(deck: Deck, plants: list[HydroPlant]) -> list[HydroPlant]:
    """Replace the tailrace polynomial of each plant that has a family, and return those plants."""
    families = read_tailrace_families(deck)
    generating = [plant for plant in plants if plant.has_turbines]
    fitted, errors_m = [plant for plant in generating if plant.listing.code in families], []
    for plant in fitted:
        full_level_m = None if plant.downstream is None else plants[plant.downstream].forebay_m(1)
        errors_m.append(_fit(plant, _choose_curve(families[plant.listing.code], full_level_m)))
    if fitted:
        deck.notes.assumed(
            f"{len(fitted)} tailrace curves come from {deck.name('polinjus.csv')}. Each is the curve for a "
            "full reservoir downstream, fitted by a quartic that never decreases. The mean error is "
            f"{np.mean(errors_m):.2f} m over all plants, and {max(errors_m):.2f} m at the worst, "
            f"{fitted[np.argmax(errors_m)].label}"
        )
    if families:
        deck.notes.assumed(
            f"these plants keep the registry's tailrace, since {deck.name('polinjus.csv')} has none for them",
            (plant.label for plant in generating if plant.listing.code not in families),
        )
    return fitted


def _choose_curve(family: list[TailraceCurve], downstream_level_m: float | None) -> TailraceCurve:
    """Return the curve for the nearest downstream level, or for the highest if no plant is downstream."""
    if downstream_level_m is None:
        return max(family, key=lambda curve: curve.downstream_level_m)
    return min(family, key=lambda curve: abs(curve.downstream_level_m - downstream_level_m))


def _fit(plant: HydroPlant, curve: TailraceCurve) -> float:
    """Set the plant's tailrace to a least-squares fit of `curve`, and return the mean absolute error in m.

    Half of the samples are the historical flows, and half are spread over the turbines' range. The fit ends
    at the largest flow that can raise the tailrace, or sooner if the curve ends or begins to fall.
    """
    discharge_max, history = plant.row["discharge_max_m3s"], plant.natural_flow_m3s
    last_segment = curve.segments[-1]
    first_flow, last_flow, coefficients = last_segment[0], last_segment[1], last_segment[2:]
    last_valid_flow = min(last_flow, tailrace_turning_flow(coefficients, max(discharge_max, first_flow)))
    largest_release = discharge_max if ignores_spill(plant) else max(discharge_max, history.max())
    max_flow = min(largest_release, last_valid_flow)

    flow = np.minimum(np.r_[history, np.linspace(0, discharge_max, len(history))], max_flow)
    design = np.column_stack([basis(flow / max_flow) for basis in _RISING_BASIS])
    weights = lsq_linear(design, curve.level_m(flow), _WEIGHT_BOUNDS, "bvls").x
    # The fit is a polynomial in flow / max_flow. Substituting that ratio gives the coefficients for m³/s.
    scaled_fit = sum(weight * basis for weight, basis in zip(weights, _RISING_BASIS, strict=True))
    plant.set_polynomial("tailrace", scaled_fit(_X / max_flow).coef)
    plant.row["tailrace_max_flow_m3s"] = float(max_flow)
    return float(np.abs(design @ weights - curve.level_m(flow)).mean())
