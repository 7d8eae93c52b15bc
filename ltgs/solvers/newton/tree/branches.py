"""The branches of a scenario tree. A branch is a run of stages that ends at a fork or at a leaf.

The stages are in depth-first order, so each branch is a range of them. The branches are numbered b in the
same order, and branch 0 begins at the root.
"""

import numpy as np
from numpy.typing import NDArray

from ltgs.model.production import Array
from ltgs.model.stages import Stages

Mask = NDArray[np.bool_]


class Branches:
    def __init__(self, stages: Stages) -> None:
        children = np.bincount(stages.parent[1:], minlength=len(stages))
        begins_branch = np.r_[True, children[stages.parent[1:]] > 1]
        self.first = np.flatnonzero(begins_branch)  # by branch: its first stage
        self.end = np.r_[self.first[1:], len(stages)]  # by branch: the stage after its last
        self.of_stage = begins_branch.cumsum() - 1
        self.parent = np.r_[-1, self.of_stage[stages.parent[self.first[1:]]]]
        self._subtree_end = self.first.searchsorted(stages.subtree_end[self.first])
        depth = [0]
        for parent in self.parent[1:].tolist():
            depth.append(depth[parent] + 1)
        self._levels = [np.flatnonzero(np.equal(depth, level)) for level in range(1, max(depth) + 1)]

    def __len__(self) -> int:
        return len(self.first)

    def sums(self, by_stage: Array) -> Array:
        """Sum the last axis of an array over each branch's stages."""
        return np.add.reduceat(by_stage, self.first, axis=-1)

    def maxima(self, by_stage: Array) -> Array:
        return np.maximum.reduceat(by_stage, self.first, axis=-1)

    def has_descendant_in(self, chosen: Mask) -> Mask:
        """Return whether a chosen branch lies below each branch, not counting the branch itself."""
        chosen_so_far = chosen.cumsum()
        return chosen_so_far[self._subtree_end - 1] > chosen_so_far

    def with_descendants(self, chosen: Mask) -> Mask:
        covered_to = np.maximum.accumulate(np.where(chosen, self._subtree_end, 0))
        return covered_to > np.arange(len(self))

    def drawn_together(self, values: Array, allowed: Array) -> Array:
        """Lower the values as little as possible, until each b is within `allowed[b]` of its children."""
        values = values.copy()
        for level in reversed(self._levels):
            np.minimum.at(values, self.parent[level], values[level] + allowed[self.parent[level]])
        for level in self._levels:
            values[level] = np.minimum(values[level], (values + allowed)[self.parent[level]])
        return values
