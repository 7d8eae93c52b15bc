"""Dividing a given release between the turbines (discharge) and the spillway (spill).

These functions adjust a finished schedule. They keep every storage and every release, and so the gross heads.
A plant's flexible generation is what it generates above the output of its minimum discharge.
Arrays have the shape (months, plants). See "The schedule" in docs/algorithm.md.
"""

import numpy as np

from ltgs.model.dispatch import ROUNDING, unused_mw
from ltgs.model.limits import discharge_within_capacity
from ltgs.model.problem import Problem
from ltgs.model.production import Array, generation_mw

_FULL = 1e-6  # a reservoir counts as full if its free room is at most this share of its maximum storage
_CHORD_STEPS = 10  # each shrinks the error by about twice the share of the head that is lost in the penstock


def move_spill_to_turbines(
    problem: Problem, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array
) -> tuple[Array, Array]:
    """Return the discharge and the spill after moving spill to the turbines wherever that generates more."""
    bounds, curves = problem.bounds, problem.plants.curves
    mean, release = problem.mean_storage_hm3(storage_hm3), discharge_m3s + spill_m3s
    most = np.maximum(np.minimum(release, bounds.discharge_max_m3s), discharge_m3s)
    if problem.cap_generation:
        most = discharge_within_capacity(problem.plants, bounds, mean, most, release)
    gains = generation_mw(curves, mean, most, release) > generation_mw(curves, mean, discharge_m3s, release)
    discharge = np.where(gains, most, discharge_m3s)
    return discharge, np.maximum(release - discharge, 0)


def curtail_surplus(
    problem: Problem, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array
) -> tuple[Array, Array]:
    """Return the discharge and the spill after spilling the water whose power no demand can use.

    Plants whose reservoirs are full spill first, and then the others. Within an area, the plants share the
    reduction in proportion to their flexible generation. The cost does not change.
    """
    bounds, plants = problem.bounds, problem.plants
    mean, release = problem.mean_storage_hm3(storage_hm3), discharge_m3s + spill_m3s
    least = np.minimum(bounds.discharge_min_m3s, discharge_m3s)
    forced, output = (generation_mw(plants.curves, mean, flow, release) for flow in (least, discharge_m3s))
    flexible, curtailed = np.maximum(output - forced, 0), np.zeros_like(output)
    is_full = bounds.storage_max_hm3 - storage_hm3 <= _FULL * plants.storage_max_hm3
    for group in (is_full, ~is_full):
        curtailed += group * flexible * _unused_share(problem, output - curtailed, group * flexible)

    # Generation is concave in the discharge, so a step along its chord never curtails too much.
    discharge = discharge_m3s
    for _ in range(_CHORD_STEPS if plants.curves.head_loss_quadratic.any() else 1):
        present = generation_mw(plants.curves, mean, discharge, release) - forced
        share = np.divide(
            flexible - curtailed, present, out=np.ones_like(curtailed), where=(curtailed > 0) & (present > 0)
        )
        discharge = np.where(share < 1, least + share * (discharge - least), discharge)
    return discharge, spill_m3s + (discharge_m3s - discharge)


def _unused_share(problem: Problem, output_mw: Array, flexible_mw: Array) -> Array:
    """Return, for each plant, the share of its area's flexible generation that no demand can use."""
    demand, grid = problem.area_demand_mw, problem.grid
    if grid:
        output, flexible = (grid.by_area(power, grid.plant_area) for power in (output_mw, flexible_mw))
        unused = unused_mw(grid, demand, output - flexible, flexible)
    else:
        flexible = flexible_mw.sum(axis=1, keepdims=True)
        unused = np.minimum(output_mw.sum(axis=1, keepdims=True) - demand, flexible)
    unused = unused - ROUNDING * np.abs(demand).sum(axis=1, keepdims=True)
    share = np.divide(unused, flexible, out=np.zeros_like(unused), where=unused > 0)
    return share[:, grid.plant_area] if grid else share
