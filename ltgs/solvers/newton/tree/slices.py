"""Running the steps of the iteration on a large scenario tree in slices, and on several threads.

Except in the factorization, a kernel writes only to the stages that it is given. What it reads of a parent or
a child was written by an earlier kernel. So the stages can be cut into *slices*, and a kernel can run on all
of them at once. A slice is also small enough to stay in the processor's cache while a kernel works on it.

The slices depend on the tree alone, and their results are combined in a fixed order. The number of threads
therefore changes no digit of the answer. branch_cholesky.py shares out the factorization.
"""

import math
import os
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from ltgs._jit import LANES, round_up, without_gil
from ltgs._process.threads import ThreadTeam
from ltgs.solvers.newton.tree.branch_steps import TreeNewton
from ltgs.solvers.newton.workspace import Workspace

_SLICE_ENTRIES = int(
    os.environ.get("SL", 100_000)
)  # about this many inequalities, summed over its stages, make a slice


def _nothing(results: Sequence[None]) -> None:
    return None


def _by_field(*rules: Callable[[Any], float]) -> Callable[[Any], tuple[float, ...]]:
    """Return a function that combines tuples, with one rule for each of their fields."""
    return lambda results: tuple(
        rule(field) for rule, field in zip(rules, zip(*results, strict=True), strict=True)
    )


def _largest(values: Sequence[float]) -> float:
    """Return the maximum, or NaN if any value is NaN."""
    return math.nan if any(map(math.isnan, values)) else max(values)


# The kernels of `TreeNewton` that run on slices, and how the results of the slices are combined.
_COMBINE: dict[str, Callable[[Any], Any]] = {
    "accept_trial": sum,
    "linearize": _by_field(_largest, sum),
    "storage_dual_infeasibility": sum,
    "condense": _nothing,
    "right_hand_side": _nothing,
    "join_right_hand_sides": _nothing,
    "slack_step": _nothing,
    "multiplier_step_by_stage": _nothing,
    "set_trial_slacks": _nothing,
    "evaluate": sum,
    "merit_change": _by_field(sum, sum),
}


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
    for name, combine in _COMBINE.items():
        setattr(newton, name, _on_slices(without_gil(getattr(newton, name)), combine, by_thread, team))


def _on_slices(
    kernel: Callable[..., Any],
    combine: Callable[[Any], Any],
    by_thread: list[list[Workspace]],
    team: ThreadTeam,
) -> Callable[..., Any]:
    def call(whole: Workspace, *arguments: float) -> Any:
        results = team.run(lambda thread: [kernel(view, *arguments) for view in by_thread[thread]])
        return combine([result for of_thread in results for result in of_thread])

    return call
