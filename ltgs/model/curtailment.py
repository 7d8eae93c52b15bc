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
# Each step in `curtail_surplus` multiplies the error by about 2 * (quadratic head loss) / (net head).
_CHORD_STEPS = 10


def move_spill_to_turbines(
    problem: Problem, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array
) -> tuple[Array, Array]:
    """Return the discharge and the spill after moving spill to the turbines wherever that generates more."""
    bounds, curves = problem.bounds, problem.plants.curves
    mean_storage_hm3, release_m3s = problem.mean_storage_hm3(storage_hm3), discharge_m3s + spill_m3s
    largest_m3s = np.maximum(np.minimum(release_m3s, bounds.discharge_max_m3s), discharge_m3s)
    if problem.cap_generation:  # no plant may generate more than its `capacity_mw`
        largest_m3s = discharge_within_capacity(
            problem.plants, bounds, mean_storage_hm3, largest_m3s, release_m3s
        )
    at_largest_mw = generation_mw(curves, mean_storage_hm3, largest_m3s, release_m3s)
    generates_more = at_largest_mw > generation_mw(curves, mean_storage_hm3, discharge_m3s, release_m3s)
    new_discharge_m3s = np.where(generates_more, largest_m3s, discharge_m3s)
    return new_discharge_m3s, np.maximum(release_m3s - new_discharge_m3s, 0)


def curtail_surplus(
    problem: Problem, storage_hm3: Array, discharge_m3s: Array, spill_m3s: Array
) -> tuple[Array, Array]:
    """Return the discharge and the spill after spilling the water whose power no demand can use.

    Plants whose reservoirs are full spill first, and then the others. Within an area, the plants share the
    reduction in proportion to their flexible generation. The cost does not change.
    """
    bounds, plants = problem.bounds, problem.plants
    mean_storage_hm3, release_m3s = problem.mean_storage_hm3(storage_hm3), discharge_m3s + spill_m3s
    minimum_m3s = np.minimum(bounds.discharge_min_m3s, discharge_m3s)
    at_minimum_mw, output_mw = (
        generation_mw(plants.curves, mean_storage_hm3, flow, release_m3s)
        for flow in (minimum_m3s, discharge_m3s)
    )
    flexible_mw, curtailed_mw = np.maximum(output_mw - at_minimum_mw, 0), np.zeros_like(output_mw)
    is_full = bounds.storage_max_hm3 - storage_hm3 <= _FULL * plants.storage_max_hm3
    for in_group in (is_full, ~is_full):
        group_flexible_mw = in_group * flexible_mw  # 0 for the plants outside the group
        curtailed_mw += group_flexible_mw * _unused_share(
            problem, output_mw - curtailed_mw, group_flexible_mw
        )

    # Find the discharge at which each plant's flexible generation is `target_mw`. Each step replaces the
    # curve of generation by its chord from the minimum discharge to the current one. The curve is concave,
    # so a step never curtails too much. Without a quadratic head loss it is a line, and one step is exact.
    target_mw, current_m3s = flexible_mw - curtailed_mw, discharge_m3s
    for _ in range(_CHORD_STEPS if plants.curves.head_loss_quadratic.any() else 1):
        current_mw = generation_mw(plants.curves, mean_storage_hm3, current_m3s, release_m3s) - at_minimum_mw
        kept_share = np.divide(
            target_mw, current_mw, out=np.ones_like(curtailed_mw), where=(curtailed_mw > 0) & (current_mw > 0)
        )
        on_chord_m3s = minimum_m3s + kept_share * (current_m3s - minimum_m3s)
        current_m3s = np.where(kept_share < 1, on_chord_m3s, current_m3s)
    return current_m3s, spill_m3s + (discharge_m3s - current_m3s)


def _unused_share(problem: Problem, output_mw: Array, flexible_mw: Array) -> Array:
    """Return, for each plant, the share of its area's flexible generation that no demand can use."""
    demand, grid = problem.area_demand_mw, problem.grid
    if grid:  # the problem has areas, each with its own demand, and thermal plants
        output, flexible = (grid.by_area(power, grid.plant_area) for power in (output_mw, flexible_mw))
        unused = unused_mw(grid, demand, output - flexible, flexible)
    else:  # all the plants serve one demand
        flexible = flexible_mw.sum(axis=1, keepdims=True)
        unused = np.minimum(output_mw.sum(axis=1, keepdims=True) - demand, flexible)
    # Leave a tiny surplus, so that a rounding error cannot put generation below demand, which has a cost.
    unused = unused - ROUNDING * np.abs(demand).sum(axis=1, keepdims=True)
    unused_share = np.divide(unused, flexible, out=np.zeros_like(unused), where=unused > 0)
    return unused_share[:, grid.plant_area] if grid else unused_share
