"""Random scenario trees for the random problems, with uneven branches and very unequal probabilities."""

import numpy as np

import ltgs
from ltgs.model.stages import PricedFloors
from ltgs.model.staging import ScenarioTree, on_tree, with_weeks


def on_random_tree(problem: ltgs.Problem, seed: int, most_leaves: int = 6) -> ltgs.Problem:
    """Return a feasible problem on a tree, which is always the same for the same arguments.

    `problem` must be feasible. The branches get at least its inflows, and so stay feasible. Every other seed
    adds priced floors that cannot all be reached, and every third splits the first month into weeks.
    """
    rng = np.random.default_rng([seed, 1])
    parent, month, probability = _random_shape(rng, problem.months, most_leaves)
    inflow = problem.inflow_m3s[month]
    is_wetter = rng.random((len(month), 1)) < 0.7
    inflow += is_wetter * np.abs(inflow) * rng.exponential(0.3, inflow.shape)
    names = tuple(map(str, range(len(month))))
    staged = on_tree(problem, ScenarioTree(names, np.array(parent), np.array(probability), inflow))
    if seed % 2 == 0:
        staged = staged.replace(priced_floors=_random_floors(rng, staged))
    return with_weeks(staged) if seed % 3 == 0 else staged


def _random_shape(
    rng: np.random.Generator, months: int, most_leaves: int
) -> tuple[list[int], list[int], list[float]]:
    """Return each node's parent, month and conditional probability, in depth-first order."""
    nodes: list[tuple[int, int, float]] = []
    waiting, leaves = [(-1, 0, 1.0)], 1
    while waiting:
        nodes.append(waiting.pop())
        month = nodes[-1][1]
        if month + 1 < months:
            splits = month == 0 or rng.random() < 2 / months
            children = min(int(rng.integers(2, 4)), 1 + most_leaves - leaves) if splits else 1
            leaves += children - 1
            shares = 10 ** rng.uniform(-2, 0, children)
            waiting += [(len(nodes) - 1, month + 1, share) for share in shares / shares.sum()]
    parents, node_months, probabilities = map(list, zip(*nodes, strict=True))
    return parents, node_months, probabilities


def _random_floors(rng: np.random.Generator, problem: ltgs.Problem) -> PricedFloors:
    """Return floors in a third of the stages, at prices around the mean cost of the water that flows in."""
    shape, bounds = problem.inflow_m3s.shape, problem.bounds
    fill = np.minimum(rng.uniform(0, 1.3, shape), 1) * (rng.random(shape) < 0.3)
    floor = bounds.storage_min_hm3 + fill * (bounds.storage_max_hm3 - bounds.storage_min_hm3)
    without_hydro = ltgs.evaluate(problem, bounds.storage_max_hm3, *np.zeros((2, *shape))).objective
    volume_hm3 = (problem.weight * problem.hm3_per_m3s) @ np.abs(problem.natural_inflow_m3s).sum(axis=1)
    return PricedFloors(floor, (1 + without_hydro) / (1 + volume_hm3) * 10 ** rng.uniform(-2, 1, shape[1]))
