"""How arrays over stages are stored, and how each stage is joined to its parent and its children.

A stage is a month or a week, on one branch of a scenario tree if there is one (see model/stages.py). Stages
run along the last axis of every array. The compiled functions compute on a *batch* of eight stages at once:
indexing an array (a `Field`) at t gives the values of the stages t to t + 7, as one `Lanes`. The axis is
padded to whole batches. The padding holds meaningless numbers, so a value must be `masked` before it is
summed over stages.

Only storage joins one stage to another. In an array of storages, column 0 is the initial storage and column
t + 1 closes stage t. The stages are in depth-first order, so the parent of stage t is nearly always t - 1,
and a batch finds its opening storages one column to the left. The exceptions are the *later children*: every
child of a stage but the first. A chain has none. The functions here correct their lanes one at a time.

`work` is the solver's workspace (see core.py), i numbers a plant, and j a reservoir.
"""

from ltgs._jit import LANES, Field, Lanes, in_lane, inlined, where
from ltgs.solvers.newton.state.core import Core


@inlined
def batches(work: Core) -> range:
    """Return the first stage of each batch, in the range of stages that this view of the workspace covers."""
    return range(work.first, work.end, LANES)


@inlined
def is_whole(work: Core) -> bool:
    """Return False for a slice of a large tree. A kernel then leaves out what it needs other slices for."""
    return work.end - work.first == work.stages


@inlined
def masked(work: Core, t: int, values: Lanes) -> Lanes:
    """Return the values of the batch that begins at stage t, with zero in the padding."""
    return where(work.data.rate[t] > 0, values, 0.0)  # `rate` is positive in every real stage, and only there


@inlined
def for_stage(work: Core, number: float, factor: Field, t: int) -> Lanes:
    """Return a number of the iteration, such as μ. In a tree it is multiplied by each stage's own factor."""
    return number * factor[t] if work.tree.later_children else number


@inlined
def parent(work: Core, t: int) -> int:
    """Return the parent of the single stage t, or -1 for the root."""
    return work.tree.parent[t] if work.tree.later_children else t - 1


@inlined
def subtree_end(work: Core, t: int) -> int:
    """Return the first stage after t that does not descend from it.

    So t's first child is t + 1, and each child's `subtree_end` is the next child, up to that of t itself.
    """
    return work.tree.subtree_end[t] if work.tree.later_children else work.stages


@inlined
def opening(work: Core, storage: Field, j: int, t: int) -> Lanes:
    tree, values = work.tree, storage[j, t]
    if tree.later_children:
        for n in range(tree.own_batch_start[t // LANES], tree.own_batch_start[t // LANES + 1]):
            child = tree.by_own_batch[n]
            values = where(in_lane(child - t), storage.scalar[j, tree.parent[child] + 1], values)
    return values


@inlined
def closing(storage: Field, j: int, t: int) -> Lanes:
    return storage[j, t + 1]


@inlined
def set_closing(storage: Field, j: int, t: int, value: Lanes) -> None:
    storage[j, t + 1] = value


@inlined
def stage_mean(work: Core, storage: Field, j: int, t: int) -> Lanes:
    """Return the mean of reservoir j's opening and closing values."""
    return (opening(work, storage, j, t) + closing(storage, j, t)) / 2


@inlined
def sum_over_children(work: Core, by_stage: Field, row: int, t: int) -> Lanes:
    """Return, for each stage of the batch, the sum of its children's values in one row of an array."""
    tree = work.tree
    total = where(tree.has_child[t], by_stage[row, t + 1], 0.0)
    if tree.later_children:
        for n in range(tree.parent_batch_start[t // LANES], tree.parent_batch_start[t // LANES + 1]):
            child = tree.by_parent_batch[n]
            total += where(in_lane(tree.parent[child] - t), by_stage.scalar[row, child], 0.0)
    return total


@inlined
def mean_storage(work: Core, i: int, t: int) -> Lanes:
    """Return plant i's mean storage over the stage, at the point that the line search is trying.

    A run-of-river plant has the reservoir number -1, and its storage is fixed at `r_max`.
    """
    j = work.data.reservoir[i]
    return stage_mean(work, work.trial.r, j, t) if j >= 0 else work.data.r_max[i]


@inlined
def release_from_storage(work: Core, storage: Field, release: Field) -> None:
    """Set `release` to the flow in m³/s that each plant gains from drawdown at and above it.

    `storage` is in hm³, with the shape (reservoirs, storage columns). `release` has the shape (plants + 1,
    stages); its last row collects what reaches the sea. This is A δ in docs/algorithm.md. One pass is enough,
    because the plants are numbered from upstream to downstream.
    """
    data = work.data
    for i in range(work.plants_and_sea):
        for t in batches(work):
            release[i, t] = 0.0
    for i in range(work.plants):
        j, below = data.reservoir[i], data.below[i]
        for t in batches(work):
            if j >= 0:
                release[i, t] += (opening(work, storage, j, t) - closing(storage, j, t)) * data.rate[t]
            release[below, t] += release[i, t]
