"""The one judge of every method's schedule: it checks (2)-(6) and prices (1), and knows no solver."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ltgs.errors import InputError
from ltgs.model.derived import derived
from ltgs.model.problem import Problem, checked
from ltgs.model.production import Array, generation_mw, monthly_cost, thermal_mw

TOLERANCE = 1e-7
"""The largest violation that counts as feasible, relative to the plant's largest flow or storage."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    objective: float
    generation_mw: Array  # (months, plants)
    thermal_mw: Array  # per month
    violation: float  # the worst one, relative
    fault: str  # what and where that is; empty if feasible

    @property
    def feasible(self) -> bool:
        return not self.fault


@derived("inflow_m3s", "plants.downstream", "plants.storage_min_hm3", "plants.storage_max_hm3")
def flow_scale_m3s(problem: Problem) -> Array:
    """What each plant's flows are measured against: its peak, and a little for the storage above it."""
    return 1 + np.abs(problem.natural_inflow_m3s).max(axis=0) + problem.plants.regulating_storage_hm3 / 100


def evaluate(
    problem: Problem, storage_hm3: ArrayLike, discharge_m3s: ArrayLike, spill_m3s: ArrayLike
) -> Evaluation:
    """Check and price a schedule: three arrays of the shape (months, plants), storage at month's end."""
    return assess(checked(problem, "evaluate"), storage_hm3, discharge_m3s, spill_m3s)


def assess(
    problem: Problem, storage_hm3: ArrayLike, discharge_m3s: ArrayLike, spill_m3s: ArrayLike
) -> Evaluation:
    """`evaluate`, for a problem that is known to be sound."""
    storage, discharge, spill = (np.asarray(x, dtype=float) for x in (storage_hm3, discharge_m3s, spill_m3s))
    if not storage.shape == discharge.shape == spill.shape == problem.inflow_m3s.shape:
        raise InputError(
            f"storage, discharge and spill need the shape (months, plants) = {problem.inflow_m3s.shape}, "
            f"not {storage.shape}, {discharge.shape} and {spill.shape}"
        )
    with np.errstate(all="ignore"):
        opening, release = problem.opening_storage_hm3(storage), discharge + spill
        generation = generation_mw(problem.plants.curves, (opening + storage) / 2, discharge, release)
        hydro = generation.sum(axis=1)
        thermal = thermal_mw(problem.demand_mw, hydro) + 0 * hydro  # NaN where hydro is not finite
        objective = float(monthly_cost(problem.cost, thermal).sum())
        outflow = (storage - opening) / problem.hm3_per_m3s[:, None] + problem.plants.incremental(release)
        violation, fault = _worst_violation(problem, outflow - problem.inflow_m3s, storage, discharge, spill)
    return Evaluation(objective, generation, thermal, violation, fault)


def _worst_violation(
    problem: Problem, imbalance_m3s: Array, storage: Array, discharge: Array, spill: Array
) -> tuple[float, str]:
    plants = problem.plants
    checks = (
        ("water balance is off", "m³/s"),
        ("discharge is out of bounds", "m³/s"),
        ("spill is below zero", "m³/s"),
        ("storage is out of bounds", "hm³"),
    )
    excess = np.empty((len(checks), *storage.shape))
    np.abs(imbalance_m3s, out=excess[0])
    np.maximum(plants.discharge_min_m3s - discharge, discharge - plants.discharge_max_m3s, out=excess[1])
    np.negative(spill, out=excess[2])
    np.maximum(problem.storage_floor_hm3 - storage, storage - plants.storage_max_hm3, out=excess[3])
    scale = np.empty((len(checks), 1, len(plants)))
    scale[:3], scale[3] = flow_scale_m3s(problem), 1 + plants.storage_max_hm3
    excess /= scale
    violation = float(excess.max())
    if violation <= TOLERANCE:
        return violation, ""
    check, month, plant = np.unravel_index(excess.argmax(), excess.shape)  # argmax finds a NaN first
    place = f"at plant {plants.ids[plant]} in {problem.dates[month]}"
    if not np.isfinite(violation):
        return np.inf, f"a number is not finite {place}"
    what, unit = checks[check]
    return violation, f"{what} by {violation * scale[check, 0, plant]:.3g} {unit} {place}"
