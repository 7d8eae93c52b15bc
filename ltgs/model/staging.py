"""Making a problem on stages (see stages.py) from a chain of months: weeks, a scenario tree, or one path."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.problem import Problem, on_stages
from ltgs.model.production import Array
from ltgs.model.stages import Index, Stages

WEEKS = 4
WEEK_HOURS = 168  # of each week but the last, which has the rest of the month


class ScenarioTree(NamedTuple):
    """The inflows of each node of a tree. A node is one month. The nodes are in depth-first order."""

    nodes: tuple[str, ...]  # their names
    parent: Index  # -1 for the root, which is the first month
    probability: Array  # conditional on the parent
    inflow_m3s: Array  # (nodes, plants), incremental


def on_tree(problem: Problem, tree: ScenarioTree) -> Problem:
    """Return the problem with a stage for each node. Every leaf must be in the problem's last month."""
    month, probability = [0], [1.0]
    for parent, conditional in zip(tree.parent[1:].tolist(), tree.probability[1:].tolist(), strict=True):
        month.append(month[parent] + 1)
        probability.append(probability[parent] * conditional)
    stages = Stages(tree.parent, np.array(month), np.array(probability), np.ones(len(month)), tree.nodes)
    return on_stages(problem, stages.month, stages, inflow_m3s=tree.inflow_m3s)


def one_path(problem: Problem, leaf: int) -> Problem:
    """Return the problem of the stages from the root to `leaf`, as if that path were certain."""
    rows = problem.stage_structure.path_to(leaf)
    return on_stages(
        problem, rows, replace(problem.stage_structure.subset(rows), probability=np.ones(len(rows)))
    )


def with_weeks(problem: Problem, week_inflow_m3s: Array | None = None) -> Problem:
    """Return the problem with its first month split into `WEEKS` stages.

    `week_inflow_m3s` is incremental, of the shape (weeks, plants). Without it, each week has the month's.
    """
    old, month_hours = problem.stage_structure, problem.hours[0]
    if old.share[0] < 1:
        raise InputError("weeks: the problem's first month is already split")
    hours = np.r_[np.full(WEEKS - 1, WEEK_HOURS), month_hours - (WEEKS - 1) * WEEK_HOURS]
    if hours[-1] <= 0:
        raise InputError(f"weeks: the first month has only {month_hours:g} hours, by hm3_per_m3s")
    rows = np.r_[np.zeros(WEEKS, int), 1 : len(old)]
    stages = Stages(
        parent=np.r_[-1 : WEEKS - 1, old.parent[1:] + WEEKS - 1],
        month=old.month[rows],
        probability=old.probability[rows],
        share=np.r_[hours / month_hours, old.share[1:]],
        nodes=old.nodes[:1] * WEEKS + old.nodes[1:],
    )
    inflow, hm3_per_m3s = problem.inflow_m3s[rows], problem.hm3_per_m3s[rows]
    hm3_per_m3s[:WEEKS] *= stages.share[:WEEKS]
    if week_inflow_m3s is not None:
        inflow[:WEEKS] = week_inflow_m3s
    weekly = on_stages(problem, rows, stages, inflow_m3s=inflow, hm3_per_m3s=hm3_per_m3s)
    return _with_month_end_limits(weekly)


def _with_month_end_limits(weekly: Problem) -> Problem:
    """Widen the storage limits of all weeks but the last, so that they include the initial storage.

    A storage limit is due at the month's end. A reservoir that starts outside it has the month to get there.
    """
    if weekly.limits is None:
        return weekly
    floor, ceiling = weekly.limits.storage_min_hm3.copy(), weekly.limits.storage_max_hm3.copy()
    early = slice(WEEKS - 1)
    floor[early] = np.minimum(floor[early], weekly.initial_storage_hm3)  # NaN, for no limit, stays NaN
    ceiling[early] = np.maximum(ceiling[early], weekly.initial_storage_hm3)
    return weekly.replace(limits={"storage_min_hm3": floor, "storage_max_hm3": ceiling})
