"""What uncertainty costs: each path of a solved scenario tree, against its cost with perfect foresight.

A path runs from the root to a leaf. With foresight, it is solved alone, as if its inflows were certain. The
mean saving over the paths is the expected value of perfect information. Costs cover the whole horizon.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ltgs.model.evaluate import Evaluation
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.staging import one_path
from ltgs.solvers.checked_run import run_and_check
from ltgs.solvers.method import Method


class PathCost(NamedTuple):
    """A row of paths.csv."""

    leaf: str
    probability: float
    tree_cost: float  # of the tree's schedule along the path
    foresight_cost: float  # the lower of `tree_cost` and `solved_cost`
    solved_cost: float  # of the path solved alone; NaN if that gave no feasible schedule
    status: str  # of that solve


def solve_paths(problem: Problem, evaluation: Evaluation, method: Method, settings: Any) -> list[PathCost]:
    """Solve each path with foresight. `evaluation` is that of a feasible schedule of the tree `problem`.

    The model is not convex, so a path's own solve may end at a dearer local optimum, or fail. The tree's
    schedule is feasible for the path too, and the cheaper of the two counts.
    """
    if getattr(settings, "guess_storage_hm3", None) is not None:  # it has the shape of the whole tree
        settings = replace(settings, guess_storage_hm3=None)
    stages, rows = problem.stage_structure, []
    tree_cost = sums_from_root(problem, evaluation.cost / stages.probability).tolist()
    for leaf in np.flatnonzero(stages.is_leaf).tolist():
        solution, alone = run_and_check(method, one_path(problem, leaf), settings)
        solved_cost = alone.objective if alone and alone.feasible else np.nan
        costs = tree_cost[leaf], float(np.fmin(tree_cost[leaf], solved_cost)), solved_cost
        rows.append(PathCost(stages.nodes[leaf], stages.probability.item(leaf), *costs, solution.status))
    return rows


def foresight_summary(paths: list[PathCost], horizon_objective: float) -> dict[str, float]:
    saving = sum(path.probability * (path.tree_cost - path.foresight_cost) for path in paths)
    return {
        "objective": horizon_objective - saving,
        "cost_of_uncertainty": saving,
        "failed_paths": sum(path.status != "optimal" for path in paths),
        "dearer_paths": sum(
            path.solved_cost > path.tree_cost + 1e-6 * max(path.tree_cost, 1) for path in paths
        ),
    }


def sums_from_root(problem: Problem, by_stage: Array) -> Array:
    """Return, for each stage, the sum of a number over that stage and all its ancestors."""
    sums = by_stage.tolist()
    for t, parent in enumerate(problem.stage_structure.parent[1:].tolist(), 1):
        sums[t] += sums[parent]
    return np.array(sums, dtype=float)
