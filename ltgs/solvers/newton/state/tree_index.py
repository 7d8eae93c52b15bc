"""The links between the stages of a scenario tree, and what the kernels do differently at each stage."""

import numpy as np

from ltgs._jit import LANES, Batched, Integers, Part, Size
from ltgs.model.stages import Stages


class TreeIndex(Part):
    """A *later child* is a stage whose parent is not the stage before it. A chain needs only `has_child`."""

    later_children = Size()
    nodes = Size()  # the number of stages in a tree, and 0 in a chain
    padded_nodes = Size()  # that number, rounded up to whole batches
    batch_edges = Size()  # one more than the number of batches in a tree, and 0 in a chain

    has_child = Batched("padded_stages")  # 1 unless the stage is a leaf
    parent = Integers("nodes")
    subtree_end = Integers("nodes")
    # The later children in two orders. Those that lie in batch b are the entries of `by_own_batch` from
    # own_batch_start[b] to before own_batch_start[b + 1]. Likewise for those whose parents lie in batch b.
    by_own_batch = Integers("later_children")
    own_batch_start = Integers("batch_edges")
    by_parent_batch = Integers("later_children")
    parent_batch_start = Integers("batch_edges")

    # Each stage's factors on the numbers of these names, which tree/branch_steps.py sets.
    mu = Batched("padded_nodes")
    theta = Batched("padded_nodes")
    second_order = Batched("padded_nodes")
    primal_length = Batched("padded_nodes")
    dual_length = Batched("padded_nodes")
    least_share = Batched("padded_nodes")
    summary = Batched(6, "padded_nodes")  # what that file needs to know about the direction

    @staticmethod
    def sizes(stages: Stages) -> dict[str, int]:
        later_children, batches = int(stages.is_leaf.sum()) - 1, -(-len(stages) // LANES)
        return {
            "tree.later_children": later_children,
            "tree.nodes": len(stages),
            "tree.padded_nodes": LANES * batches,
            "tree.batch_edges": batches + 1,
        }

    def load(self, stages: Stages) -> None:
        self.has_child[: len(stages)] = ~stages.is_leaf
        self.parent, self.subtree_end = stages.parent, stages.subtree_end
        later = np.flatnonzero(stages.parent != np.arange(len(stages)) - 1)
        edges = LANES * np.arange(self.batch_edges)
        self.by_own_batch, self.own_batch_start = later, later.searchsorted(edges)
        later = later[np.argsort(stages.parent[later], kind="stable")]
        self.by_parent_batch, self.parent_batch_start = later, stages.parent[later].searchsorted(edges)
