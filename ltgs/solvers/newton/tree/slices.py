"""Running the steps of the iteration on a large scenario tree in slices, and on several threads.

Except in the factorization, a kernel writes only to the stages that it is given. What it reads of a parent or
a child was written by an earlier kernel. So the stages can be cut into *slices*, and a kernel can run on all
of them at once. A slice is also small enough to stay in the processor's cache while a kernel works on it.

The slices depend on the tree alone, and their results are combined in a fixed order. The number of threads
therefore changes no digit of the answer. branch_cholesky.py shares out the factorization.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

from ltgs._jit import LANES, kernel, round_up, without_gil
from ltgs._process.threads import ThreadTeam
from ltgs.solvers.newton.steps import elimination, linearization
from ltgs.solvers.newton.tree.branch_steps import TreeNewton
from ltgs.solvers.newton.workspace import Workspace

_SLICE_ENTRIES = 100_000  # about this many inequalities, summed over its stages, make a slice

# The attributes of `TreeNewton` that take one pass over the slices. The numbers that they return are summed.
_KERNELS = (
    *("accept_trial", "condense", "slack_step", "multiplier_step_by_stage"),
    *("set_trial_slacks", "evaluate", "merit_change"),
)


def slice_count(work: Workspace) -> int:
    """Return a power of two, so that threads can share the slices evenly. It is 1 for a small tree."""
    wanted = min(work.inequalities * work.stages / _SLICE_ENTRIES, work.stages / (2 * LANES))
    return 2 ** max(round(math.log2(wanted)), 0)


def run_in_slices(newton: TreeNewton, slices: int, team: ThreadTeam) -> None:
    """From now on, let the team run each of the iteration's kernels on that many slices."""
    work = newton.work
    edges = [min(round_up(work.stages * n // slices, LANES), work.stages) for n in range(slices + 1)]
    views = [work.view(first=first, end=end) for first, end in pairwise(edges)]
    by_thread = [views[slices * n // team.size : slices * (n + 1) // team.size] for n in range(team.size)]
    sliced = partial(_on_slices, by_thread, team)
    for name in _KERNELS:
        setattr(newton, name, sliced(getattr(newton, name)))
    # Two steps need a second pass, in which each stage collects what the first has computed for its children.
    own_infeasibilities, own_terms = sliced(newton.linearize), sliced(newton.right_hand_side)
    storage_infeasibility, join = sliced(_storage_dual_infeasibility), sliced(_join_right_hand_sides)

    def linearize(work: Workspace) -> tuple[float, float]:
        primal, dual = own_infeasibilities(work)
        return primal, dual + storage_infeasibility(work)

    def right_hand_side(work: Workspace, mu: float, second_order: float) -> None:
        own_terms(work, mu, second_order)
        join(work)

    vars(newton).update(linearize=linearize, right_hand_side=right_hand_side)


@kernel
def _storage_dual_infeasibility(work: Workspace) -> float:
    return linearization.storage_dual_infeasibility(work)


@kernel
def _join_right_hand_sides(work: Workspace) -> None:
    elimination.join_right_hand_sides(work)


def _on_slices(by_thread: list[list[Workspace]], team: ThreadTeam, compiled: Any) -> Callable[..., Any]:
    unlocked = without_gil(compiled)

    def call(whole: Workspace, *arguments: float) -> Any:
        of_threads = team.run(lambda thread: [unlocked(view, *arguments) for view in by_thread[thread]])
        results = [result for of_thread in of_threads for result in of_thread]
        if isinstance(results[0], tuple):
            return tuple(map(sum, zip(*results, strict=True)))
        return None if results[0] is None else sum(results)

    return call
