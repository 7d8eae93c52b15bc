"""The shape of a drawn scenario tree: where it splits, and the order and the names of its nodes.

A node is one month, and the root is the first. A branch is a run of nodes from one split to the next, or to
the horizon's end. At a split, every branch that ends there has the same number of new branches.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ltgs.io import size_limits
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.staging import ScenarioTree

MONTHS_BETWEEN_SPLITS = 6


class Split(NamedTuple):
    first: int  # the month, counted from 0, in which its branches begin
    end: int  # the month after their last
    branches: int  # of each parent


def plan_splits(branches: Sequence[int], months: int) -> list[Split]:
    """Return the splits of a horizon of `months` months. Raise `InputError` if the tree would be too large.

    The first is after the first month, and the others follow every `MONTHS_BETWEEN_SPLITS` months, or more
    often if the last branches would otherwise be the shortest. Those that still do not fit are left out.
    """
    step = min(max((months - 1) // len(branches), 1), MONTHS_BETWEEN_SPLITS)
    firsts = range(1, months, step)[: len(branches)]
    splits = list(map(Split, firsts, [*firsts[1:], months], branches))
    name = f"branches {'x'.join(map(str, branches))}"
    size_limits.enforce(name, _subtree_sizes(splits)[0], size_limits.TREE_NODES, f"nodes in {months} months")
    return splits


def _subtree_sizes(splits: Sequence[Split]) -> list[int]:
    """Return the number of nodes in the tree, and then in a branch of each split with all that follows it."""
    sizes, below = [], 0
    for first, end, count in reversed([Split(0, 1, 1), *splits]):
        sizes.append(end - first + below)
        below = count * sizes[-1]
    return sizes[::-1]


def assemble_tree(problem: Problem, drawn: Sequence[tuple[Array, Array]]) -> tuple[ScenarioTree, np.ndarray]:
    """Return the tree, with natural flows in place of incremental ones, and the month of each node.

    For each split, `drawn` has the natural flows (branches, months, plants) and the branches' conditional
    probabilities. The branches of one parent are consecutive, and the parents are in their own order.
    """
    splits, parents = [Split(0, 1, 1)], 1
    for flows, _ in drawn:
        splits.append(Split(splits[-1].end, splits[-1].end + flows.shape[1], len(flows) // parents))
        parents = len(flows)
    total, *sizes = _subtree_sizes(splits[1:])
    names, dates = np.full(total, "root", dtype=object), problem.dates.astype(str).tolist()
    parent, month, probability = np.arange(total) - 1, np.zeros(total, int), np.ones(total)
    natural = np.empty((total, len(problem.plants)))
    natural[0] = problem.natural_inflow_m3s[0]
    last_nodes, labels = np.array([0]), [""]
    for (first, end, count), size, (flows, conditional) in zip(splits[1:], sizes, drawn, strict=True):
        heads = (last_nodes[:, None] + 1 + size * np.arange(count)).ravel()
        nodes = heads[:, None] + np.arange(end - first)
        labels = [f"{label}{'.' if label else 'b'}{n + 1}" for label in labels for n in range(count)]
        names[nodes.ravel()] = [f"{label}_{date}" for label in labels for date in dates[first:end]]
        parent[heads], probability[heads] = last_nodes.repeat(count), conditional
        month[nodes], natural[nodes] = np.arange(first, end), flows
        last_nodes = nodes[:, -1]
    return ScenarioTree(tuple(names), parent, probability, natural), month
