"""The plants of a system and the rivers that join them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltgs.model.production import Array, Curves


@dataclass(frozen=True, eq=False)
class Plants:
    """An entry per plant in every field, in the order of the user's table. The rivers have no loop."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    downstream: NDArray[np.int64]  # position of the next plant down the river, or -1
    capacity_mw: Array
    storage_min_hm3: Array
    storage_max_hm3: Array
    discharge_min_m3s: Array
    discharge_max_m3s: Array
    curves: Curves  # `forebay` and `tailrace` have the shape (5, plants)

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def is_reservoir(self) -> NDArray[np.bool_]:
        """Whether the storage can vary."""
        return self.storage_max_hm3 > self.storage_min_hm3

    @cached_property
    def upstream_first(self) -> NDArray[np.int64]:
        """Positions ordered so that each plant comes directly after everything upstream of it."""
        feeders: list[list[int]] = [[] for _ in range(len(self) + 1)]
        for plant, below in enumerate(self.downstream):
            feeders[below].append(plant)
        order, stack = [], feeders[-1]
        while stack:
            order.append(stack.pop())
            stack.extend(feeders[order[-1]])
        return np.array(order[::-1], dtype=np.int64)

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """The paper's M: `incidence @ release` is each plant's release less what reaches it from above."""
        feeds = np.flatnonzero(self.downstream >= 0)
        links = sparse.csr_array((np.ones(len(feeds)), (self.downstream[feeds], feeds)), (len(self),) * 2)
        return sparse.eye_array(len(self), format="csr") - links

    @cached_property
    def regulating_storage_hm3(self) -> Array:
        """The useful storage at and above each plant."""
        return self.natural((self.storage_max_hm3 - self.storage_min_hm3)[None])[0]

    def incremental(self, natural_m3s: Array) -> Array:
        """Each plant's flow less the flows of the plants directly upstream. Shape (months, plants)."""
        return (self.incidence @ natural_m3s.T).T

    def natural(self, incremental_m3s: Array) -> Array:
        """Each plant's flow plus everything upstream of it: the inverse of `incremental`."""
        flows = np.array(incremental_m3s.T, dtype=float, order="C")
        for plant in self.upstream_first.tolist():
            if (below := self.downstream[plant]) >= 0:
                flows[below] += flows[plant]
        return flows.T

    def storage_at(self, fraction: Array | float) -> Array:
        """The storage in hm³ at a fraction of useful storage, exact at both ends."""
        low, high = self.storage_min_hm3, self.storage_max_hm3
        return np.where(np.equal(fraction, 1), high, low + fraction * (high - low))
