"""The hydro plants of a system, and the rivers that join them.

A plant's incremental flow is the water that enters the river between it and the plants directly upstream.
Its natural flow adds the incremental flows of all the plants upstream. Its useful storage is the difference
between its maximum and its minimum storage.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltgs.errors import InputError
from ltgs.model.caching import Editable, cached_until_edited
from ltgs.model.production import Array, Curves
from ltgs.model.value_checks import PLANT_RULES, RANGES, check_edit, first_index

COLUMNS = ("downstream", "capacity_mw", *(name for pair in RANGES for name in pair))
PLANT_ARRAYS = (*COLUMNS, *(f"curves.{name}" for name in Curves._fields))


@dataclass(frozen=True, eq=False)
class Plants(Editable):
    """Every field has an entry per plant, in the order of the user's table. The rivers have no loop."""

    ids: tuple[str, ...]
    names: tuple[str, ...]
    downstream: NDArray[np.int64]  # position of the next plant down the river, or -1
    capacity_mw: Array
    storage_min_hm3: Array
    storage_max_hm3: Array
    discharge_min_m3s: Array
    discharge_max_m3s: Array
    curves: Curves  # `forebay` and `tailrace` have the shape (5, plants)
    # The label of each plant's flows in the table of inflows; "" if that is its id, and () if all are.
    gauges: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)

    @property
    @cached_until_edited("storage_min_hm3", "storage_max_hm3")
    def is_reservoir(self) -> NDArray[np.bool_]:
        """Whether each plant's storage can vary. If it cannot, the plant is run-of-river."""
        return self.storage_max_hm3 > self.storage_min_hm3

    @property
    @cached_until_edited("downstream")
    def upstream_first(self) -> NDArray[np.int64]:
        """The plants' positions, ordered so that each comes directly after all the plants upstream of it."""
        # The plants directly upstream of each plant. The extra last list, at index -1, is for the sea.
        feeders: list[list[int]] = [[] for _ in range(len(self) + 1)]
        for plant, below in enumerate(self.downstream.tolist()):
            if not -1 <= below < len(self):
                raise InputError(
                    f"downstream: {below} at plant {self.ids[plant]} is not a position of a plant, or -1"
                )
            feeders[below].append(plant)
        # Walk up the rivers from the sea, depth first. The reverse of that walk has the required order.
        order, stack = [], feeders[-1]
        while stack:
            order.append(stack.pop())
            stack.extend(feeders[order[-1]])
        if len(order) < len(self):
            unreached = min(set(range(len(self))).difference(order))
            raise InputError(f"downstream: the river from plant {self.ids[unreached]} runs in a loop")
        return np.array(order[::-1], dtype=np.int64)

    @property
    @cached_until_edited("downstream")
    def _links(self) -> list[tuple[int, int]]:
        """The pairs (plant, next plant downstream), in the order of `upstream_first`."""
        below = self.downstream.tolist()
        return [(plant, below[plant]) for plant in self.upstream_first.tolist() if below[plant] >= 0]

    @property
    @cached_until_edited("downstream")
    def incidence(self) -> sparse.csr_array:
        """The matrix M of Azevedo, Oliveira and Soares (2008).

        `incidence @ release` is each plant's release minus those of the plants directly upstream.
        """
        feeders = np.flatnonzero(self.downstream >= 0)
        links = sparse.csr_array(
            (np.ones(len(feeders)), (self.downstream[feeders], feeders)), (len(self),) * 2
        )
        matrix = sparse.eye_array(len(self), format="csr") - links
        matrix.data.setflags(write=False)
        return matrix

    @property
    @cached_until_edited("downstream", "storage_min_hm3", "storage_max_hm3")
    def regulating_storage_hm3(self) -> Array:
        """The useful storage of each plant plus that of all the plants upstream of it."""
        return self.natural((self.storage_max_hm3 - self.storage_min_hm3)[None])[0]

    def incremental(self, natural_m3s: Array) -> Array:
        """Return each plant's flow minus those of the plants directly upstream, as (months, plants)."""
        return (self.incidence @ natural_m3s.T).T if self._links else natural_m3s.astype(float)

    def natural(self, incremental_m3s: Array) -> Array:
        """Return each plant's flow plus those of all the plants upstream: the inverse of `incremental`."""
        flows = np.array(incremental_m3s.T, dtype=float, order="C")
        rows = list(flows)  # views, made once, because indexing `flows` for each link is slow
        for plant, below in self._links:
            rows[below] += rows[plant]
        return flows.T

    def storage_at(self, fraction: Array | float) -> Array:
        """Return the storage in hm³ at a fraction of useful storage. It is exact at 0 and at 1."""
        low, high = self.storage_min_hm3, self.storage_max_hm3
        return np.where(np.equal(fraction, 1), high, low + fraction * (high - low))

    @cached_until_edited(*PLANT_ARRAYS)
    def check(self) -> None:
        """Raise `InputError` if an edit has made the plants invalid."""
        fields, describe = values_by_field(self), partial(describe_value, self)
        for field, values in fields.items():
            may_be_infinite = field == "tailrace_max_flow_m3s"
            invalid = np.isnan(values) if may_be_infinite else ~np.isfinite(values)
            if invalid.any():
                index = first_index(invalid)
                raise InputError(f"{describe(field, values[index], *index)} is not a finite number")
        check_edit(PLANT_RULES, fields, describe)
        _ = self.upstream_first  # raises if a river runs in a loop


def values_by_field(plants: Plants) -> dict[str, Array]:
    """Return the plants' arrays under the names that `PLANT_RULES` uses."""
    return {name: getattr(plants, name) for name in COLUMNS} | plants.curves._asdict()


def describe_value(plants: Plants, field: str, value: float, *index: int) -> str:
    """Return the start of a message about the value at `index` of a field, whose last axis is the plants."""
    owner = "curves." if field in Curves._fields else ""
    return f"{owner}{field}: {value:g} at plant {plants.ids[index[-1]]}"


def check_storage_in_range(name: str, storage_hm3: Array, plants: Plants) -> None:
    """Raise `InputError` unless each plant's storage is within its range."""
    # For a small system a loop over lists is faster than NumPy, and this runs for every `replace`.
    columns = storage_hm3.tolist(), plants.storage_min_hm3.tolist(), plants.storage_max_hm3.tolist()
    for plant, storage, low, high in zip(plants.ids, *columns, strict=True):
        if not low <= storage <= high:
            raise InputError(f"{name}: {storage:g} is outside the range of plant {plant}")
