"""The plants of a system and the rivers that join them."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltgs.errors import InputError
from ltgs.model.caching import Editable, derived
from ltgs.model.production import Array, Curves

RANGES = (("storage_min_hm3", "storage_max_hm3"), ("discharge_min_m3s", "discharge_max_m3s"))
COLUMNS = ("downstream", "capacity_mw", *(name for pair in RANGES for name in pair))
ARRAYS = (*COLUMNS, *(f"curves.{name}" for name in Curves._fields))


@dataclass(frozen=True, eq=False)
class Plants(Editable):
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
    gauges: tuple[str, ...] = ()  # the label of each plant's flows, or "" for its id; () if no plant has one

    def __len__(self) -> int:
        return len(self.ids)

    @property
    @derived("storage_min_hm3", "storage_max_hm3")
    def is_reservoir(self) -> NDArray[np.bool_]:
        """Whether the storage can vary."""
        return self.storage_max_hm3 > self.storage_min_hm3

    @property
    @derived("downstream")
    def upstream_first(self) -> NDArray[np.int64]:
        """Positions ordered so that each plant comes directly after everything upstream of it."""
        feeders: list[list[int]] = [[] for _ in range(len(self) + 1)]
        for plant, below in enumerate(self.downstream.tolist()):
            if not -1 <= below < len(self):
                raise InputError(f"downstream: {below} at plant {self.ids[plant]} is not a position, or -1")
            feeders[below].append(plant)
        order, stack = [], feeders[-1]
        while stack:
            order.append(stack.pop())
            stack.extend(feeders[order[-1]])
        if len(order) < len(self):
            lost = min(set(range(len(self))).difference(order))
            raise InputError(f"downstream: the river from plant {self.ids[lost]} runs in a loop")
        return np.array(order[::-1], dtype=np.int64)

    @property
    @derived("downstream")
    def _links(self) -> list[tuple[int, int]]:
        """Each plant that feeds another, and that other, upstream first."""
        below = self.downstream.tolist()
        return [(plant, below[plant]) for plant in self.upstream_first.tolist() if below[plant] >= 0]

    @property
    @derived("downstream")
    def incidence(self) -> sparse.csr_array:
        """The paper's M: `incidence @ release` is each plant's release less what reaches it from above."""
        feeds = np.flatnonzero(self.downstream >= 0)
        links = sparse.csr_array((np.ones(len(feeds)), (self.downstream[feeds], feeds)), (len(self),) * 2)
        matrix = sparse.eye_array(len(self), format="csr") - links
        matrix.data.setflags(write=False)
        return matrix

    @property
    @derived("downstream", "storage_min_hm3", "storage_max_hm3")
    def regulating_storage_hm3(self) -> Array:
        """The useful storage at and above each plant."""
        return self.natural((self.storage_max_hm3 - self.storage_min_hm3)[None])[0]

    def incremental(self, natural_m3s: Array) -> Array:
        """Each plant's flow less the flows of the plants directly upstream. Shape (months, plants)."""
        return (self.incidence @ natural_m3s.T).T if self._links else natural_m3s.astype(float)

    def natural(self, incremental_m3s: Array) -> Array:
        """Each plant's flow plus everything upstream of it: the inverse of `incremental`."""
        flows = np.array(incremental_m3s.T, dtype=float, order="C")
        rows = list(flows)  # views, which are slow to make anew for each link
        for plant, below in self._links:
            rows[below] += rows[plant]
        return flows.T

    def storage_at(self, fraction: Array | float) -> Array:
        """The storage in hm³ at a fraction of useful storage, exact at both ends."""
        low, high = self.storage_min_hm3, self.storage_max_hm3
        return np.where(np.equal(fraction, 1), high, low + fraction * (high - low))

    @derived(*ARRAYS)
    def check(self) -> None:
        """Raise `InputError` if an edit has spoilt the plants."""
        for name in ARRAYS:
            values = attrgetter(name)(self)
            sound = values > 0 if name == "curves.tailrace_max_flow_m3s" else np.isfinite(values)
            if not sound.all():
                plant = self.ids[np.nonzero(~sound)[-1][0]]
                raise InputError(f"{name}: {values[~sound][0]:g} is not allowed, at plant {plant}")
        for low, high in RANGES:
            for i in np.flatnonzero(getattr(self, low) > getattr(self, high)):
                raise InputError(f"{low}: is above {high} at plant {self.ids[i]}")
        for i in np.flatnonzero(self.storage_max_hm3 < 0):  # the evaluator scales its tolerance by this
            value = self.storage_max_hm3[i]
            raise InputError(f"storage_max_hm3: {value:g} at plant {self.ids[i]} must not be negative")
        _ = self.upstream_first  # which refuses rivers that never reach the sea
