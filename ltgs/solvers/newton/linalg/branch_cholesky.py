"""The block Cholesky factorization of a scenario tree, with its branches shared among threads.

Branches are independent until they meet. So each thread takes some whole subtrees, and one thread then does
the *trunk*, which is the stages above them. The backward substitution does the trunk first. Each stage is
computed by the same operations as in block_cholesky.py, whichever thread does it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ltgs._jit import without_gil
from ltgs._process.threads import ThreadTeam
from ltgs.model.stages import Stages
from ltgs.solvers.newton.linalg import block_cholesky
from ltgs.solvers.newton.linalg.envelope import Envelope, scratch_for
from ltgs.solvers.newton.workspace import Workspace

Ranges = list[tuple[int, int]]  # of stages, each as (first, end), in ascending order


class Division(NamedTuple):
    trunk: Ranges
    by_thread: list[Ranges]

    @property
    def duration(self) -> int:
        """The number of stages that have to be computed one after another."""
        trunk, *threads = (
            sum(end - first for first, end in ranges) for ranges in (self.trunk, *self.by_thread)
        )
        return trunk + max(threads)


def divide(stages: Stages, threads: int) -> Division:
    """Return the quickest of a few divisions. Smaller subtrees share out better, but leave a longer trunk."""
    sizes = (len(stages) / (threads * pieces) for pieces in (1, 2, 4, 8))
    return min((_division(stages, threads, size) for size in sizes), key=lambda division: division.duration)


def _division(stages: Stages, threads: int, largest_size: float) -> Division:
    """Put a stage in the trunk if its subtree has more than `largest_size` stages, and more than one leaf."""
    first, end = np.arange(len(stages)), stages.subtree_end
    leaves_before = np.r_[0, stages.is_leaf.cumsum()]
    in_trunk = (end - first > largest_size) & (leaves_before[end] - leaves_before[first] > 1)
    in_trunk[0] = True
    tops = np.flatnonzero(~in_trunk & in_trunk[stages.parent])  # the first stage of each subtree
    sizes = end[tops] - tops
    # Lay the subtrees end to end, and cut that line into equal lengths. A subtree goes where its middle lies.
    owner = np.full(len(stages), -1)
    owner[~in_trunk] = np.repeat((sizes.cumsum() - sizes / 2) * threads // sizes.sum(), sizes)
    return Division(_ranges(in_trunk), [_ranges(owner == thread) for thread in range(threads)])


def _ranges(is_member: np.ndarray) -> Ranges:
    edges = np.flatnonzero(np.diff(is_member, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


class BranchCholesky(block_cholesky.BlockCholesky):
    """A `LinearSolver`."""

    def __init__(self, work: Workspace, envelope: Envelope, stages: Stages, team: ThreadTeam) -> None:
        super().__init__(work, envelope)
        self.team, self.division = team, divide(stages, team.size)
        self.scratches = [scratch_for(self.factor) for _ in range(team.size)]

    def factorize(self, regularization: float) -> bool:
        kernel = without_gil(block_cholesky.factorize_stages)

        def succeeds(thread: int, ranges: Ranges) -> bool:
            calls = (call for first, end in reversed(ranges) for call in self.calls(first, end))
            return all(
                kernel(self.work, self.factor, self.scratches[thread], *call, regularization)
                for call in calls
            )

        in_branches = self.team.run(lambda thread: succeeds(thread, self.division.by_thread[thread]))
        return all(in_branches) and succeeds(0, self.division.trunk)

    def solve(self) -> None:
        trunk, by_thread = self.division
        to_root, to_leaves = map(
            without_gil, (block_cholesky.substitute_to_root, block_cholesky.substitute_to_leaves)
        )
        self.team.run(lambda thread: self._substitute(to_root, thread, by_thread[thread][::-1]))
        self._substitute(to_root, 0, trunk[::-1])
        self._substitute(to_leaves, 0, trunk)
        self.team.run(lambda thread: self._substitute(to_leaves, thread, by_thread[thread]))

    def _substitute(self, kernel: Callable[..., Any], thread: int, ranges: Ranges) -> None:
        for first, end in ranges:
            kernel(self.work, self.factor, self.scratches[thread], first, end)
