"""The block Cholesky factorization of a scenario tree, with its branches shared among threads.

Branches are independent until they meet. So each thread takes some whole subtrees, and one thread then does
the *trunk*, which is the stages above them. The backward substitution does the trunk first. Each stage is
computed by the same operations as in linalg/block_cholesky.py, whichever thread does it.
"""

import numpy as np

from ltgs._jit import without_gil
from ltgs._process.threads import ThreadTeam
from ltgs.model.stages import Index, Stages
from ltgs.solvers.newton.linalg import block_cholesky
from ltgs.solvers.newton.linalg.block_cholesky import TO_LEAVES, TO_ROOT
from ltgs.solvers.newton.linalg.envelope import Envelope, scratch_for
from ltgs.solvers.newton.tree.branches import Branches, Mask
from ltgs.solvers.newton.workspace import Workspace

Ranges = list[tuple[int, int]]  # of stages, each as (first, end), in ascending order
TRUNK = -1  # in place of the number of the thread that owns a stage


def divide(stages: Stages, threads: int) -> Index:
    """Return each stage's owner. Smaller subtrees share out more evenly, but they leave a longer trunk."""

    def duration(owner: Index) -> int:
        in_trunk, *by_thread = np.bincount(owner - TRUNK).tolist()
        return in_trunk + max(by_thread)

    return min((_division(stages, threads, len(stages) / (threads * n)) for n in (1, 2, 4, 8)), key=duration)


def _division(stages: Stages, threads: int, largest_size: float) -> Index:
    """Put a stage in the trunk if its subtree has more than `largest_size` stages, and more than one leaf."""
    first, end = np.arange(len(stages)), stages.subtree_end
    leaves_before = np.r_[0, stages.is_leaf.cumsum()]
    in_trunk = (end - first > largest_size) & (leaves_before[end] - leaves_before[first] > 1)
    in_trunk[0] = True
    tops = np.flatnonzero(~in_trunk & in_trunk[stages.parent])  # the first stage of each subtree
    sizes = end[tops] - tops
    # Lay the subtrees end to end, and cut that line into equal lengths. A subtree goes where its middle lies.
    owner = np.full(len(stages), TRUNK)
    owner[~in_trunk] = np.repeat((sizes.cumsum() - sizes / 2) * threads // sizes.sum(), sizes)
    return owner


def _ranges(is_member: Mask) -> Ranges:
    edges = np.flatnonzero(np.diff(is_member, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


class BranchCholesky(block_cholesky.BlockCholesky):
    """A `LinearSolver`."""

    def __init__(self, work: Workspace, envelope: Envelope, stages: Stages, team: ThreadTeam) -> None:
        super().__init__(work, envelope)
        self.team, self.branches, self.owner = team, Branches(stages), divide(stages, team.size)
        self.trunk, *self.by_thread = (_ranges(self.owner == owner) for owner in range(TRUNK, team.size))
        self.scratches = [scratch_for(self.factor) for _ in range(team.size)]

    def factorize_branches(self, pending: Mask, regularization: float) -> Mask:
        """Factor the pending branches, which include all above them. Return those in which a pivot failed."""
        kernel, branches = without_gil(block_cholesky.factorize_stages), self.branches
        is_pending, failed = pending[branches.of_stage], np.zeros_like(pending)

        def factorize_own(owner: int) -> None:
            scratch = self.scratches[max(owner, 0)]
            for first, end in reversed(_ranges(is_pending & (self.owner == owner))):
                while end > first:
                    start = max(end - self.stages_per_call, first)
                    stage = kernel(self.work, self.factor, scratch, start, end, regularization)
                    if stage >= 0:  # go on with the branch before this one
                        failed[branches.of_stage[stage]] = True
                        start = int(branches.first[branches.of_stage[stage]])
                    end = start

        self.team.run(factorize_own)
        factorize_own(TRUNK)
        return failed

    def solve(self) -> None:
        self.team.run(lambda thread: self._substitute(TO_ROOT, thread, self.by_thread[thread][::-1]))
        self._substitute(TO_ROOT, 0, self.trunk[::-1])
        self._substitute(TO_LEAVES, 0, self.trunk)
        self.team.run(lambda thread: self._substitute(TO_LEAVES, thread, self.by_thread[thread]))

    def _substitute(self, passes: int, thread: int, ranges: Ranges) -> None:
        kernel = without_gil(block_cholesky.substitute)
        for first, end in ranges:
            kernel(self.work, self.factor, self.scratches[thread], first, end, passes)
