"""The breakdown of a schedule's cost into parts, and of its missed minimum releases by plant.

A missed release is the volume by which a plant's release falls short of its minimum. It is unavoidable where
no schedule could release more; see `release_is_fixed`. All costs here are weighted as in the objective:
by the discount and, in a scenario tree, by the probability.
"""

import numpy as np
from numpy.typing import NDArray

from ltgs.model.evaluate import TOLERANCE, Evaluation
from ltgs.model.problem import Problem
from ltgs.model.production import Array, monthly_cost

PARTS = ("thermal", "deficit", "missed_releases", "unavoidable_missed_releases")
MISSED_STORAGE = "missed_storage"  # a further part, if the problem has priced floors
BY_PLANT = ("release_shortfall_hm3", "cost", "unavoidable_hm3", "unavoidable_cost")


def part_names(problem: Problem) -> tuple[str, ...]:
    return (*PARTS, MISSED_STORAGE) if problem.priced_floors else PARTS


def cost_parts(problem: Problem, evaluation: Evaluation) -> Array:
    """Return the cost in the shape (stages, `part_names`). Each row adds up to that stage's cost."""
    thermal, deficit, missed, unavoidable = np.zeros((len(PARTS), problem.stage_count))
    if problem.grid and (dispatch := evaluation.dispatch):
        thermal = problem.hours * (problem.grid.cost_per_mwh * dispatch.generation_mw).sum(axis=1)
        deficit = problem.hours * problem.grid.deficit_per_mwh * dispatch.deficit_mw.sum(axis=1)
    else:
        thermal = monthly_cost(problem.cost, evaluation.thermal_mw) * problem.stage_structure.share
    if (shortfall_hm3 := evaluation.release_shortfall_hm3) is not None:
        penalty, fixed = shortfall_hm3 * _price_per_hm3(problem), release_is_fixed(problem)
        missed, unavoidable = penalty.sum(axis=1, where=~fixed), penalty.sum(axis=1, where=fixed)
    parts = [thermal, deficit, missed, unavoidable]
    if problem.priced_floors and (below_floor_hm3 := evaluation.storage_shortfall_hm3) is not None:
        parts.append(below_floor_hm3 @ problem.priced_floors.price_per_hm3)
    return np.column_stack(parts) * problem.weight[:, None]


def missed_by_plant(problem: Problem, shortfall_hm3: Array) -> Array:
    """Return the missed releases as (plants, `BY_PLANT`). The two totals include their unavoidable parts."""
    price = _price_per_hm3(problem) * problem.weight
    unavoidable_hm3 = shortfall_hm3 * release_is_fixed(problem)
    return np.column_stack(
        (
            shortfall_hm3.sum(axis=0),
            price @ shortfall_hm3,
            unavoidable_hm3.sum(axis=0),
            price @ unavoidable_hm3,
        )
    )


def release_is_fixed(problem: Problem) -> NDArray[np.bool_]:
    """Return, by month and plant, whether every feasible schedule has the same release.

    A release is the natural flow minus the water that the plant and those upstream store during the month.
    It is fixed if none of those plants has a choice of storage at the month's start or at its end. A plant
    has no choice if its storage bounds are equal, whether always (run of river) or by that month's limits.
    """
    bounds, slack_hm3 = problem.bounds, TOLERANCE * (1 + problem.plants.storage_max_hm3)
    free_at_end = bounds.storage_max_hm3 - bounds.storage_min_hm3 > slack_hm3
    has_choice = free_at_end.copy()
    has_choice[1:] |= free_at_end[problem.stage_structure.parent[1:]]
    # `natural` sums over each plant and those upstream, so here it counts those that have a choice.
    return problem.plants.natural(has_choice.astype(float)) == 0


def _price_per_hm3(problem: Problem) -> float:
    return problem.release_shortfall_per_hm3 or 0.0
