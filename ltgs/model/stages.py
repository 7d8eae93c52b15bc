"""Stages: the periods of a problem that is more than a chain of whole months.

A stage is a month or a part of one. It opens with the closing storage of its parent, and nothing else joins
one stage to another. Weeks are stages that share a month, and a scenario tree has stages that share a parent.
A problem's arrays have a row for each stage. See docs/stages.md, and `staging.py` for making such problems.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.model.production import Array

Index = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Stages:
    """How the stages are joined. Each array has an entry for each stage, and is read-only.

    The stages are in depth-first order: the root comes first, and each stage is directly followed by all of
    its descendants. A leaf is a stage without children.
    """

    parent: Index  # -1 for the root, which opens with the initial storage
    month: Index  # counted from 0: the month whose demand, limits and discount the stage takes
    probability: Array  # of reaching the stage from the root
    share: Array  # of its month's length: 1 for a whole month
    nodes: tuple[str, ...] = ()  # in a scenario tree: the name of each stage's node, which its weeks share

    def __post_init__(self) -> None:
        for name, kind in {"parent": int, "month": int, "probability": float, "share": float}.items():
            _store_read_only(self, name, kind)
        if not _is_depth_first(self.parent.tolist()):
            raise InputError("stages: they must be in depth-first order, from a root with the parent -1")
        if not ((self.probability > 0) & (self.share > 0)).all():
            raise InputError("stages: every probability and share must be above 0")

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def is_leaf(self) -> NDArray[np.bool_]:
        return ~np.isin(np.arange(len(self)), self.parent)

    @cached_property
    def has_branches(self) -> bool:
        return bool(self.is_leaf.sum() > 1)

    @cached_property
    def subtree_end(self) -> Index:
        """For each stage t: the end of the range of stages that t and its descendants take."""
        parent, end = self.parent.tolist(), list(range(1, len(self) + 1))
        for t in range(len(self) - 1, 0, -1):
            end[parent[t]] = max(end[parent[t]], end[t])
        return np.array(end)

    def path_to(self, stage: int) -> Index:
        """Return the stages from the root down to `stage`."""
        return np.flatnonzero(self.subtree_end[: stage + 1] > stage)

    def subset(self, rows: Index) -> "Stages":
        """Return the stages `rows`, which are in ascending order and include the parent of each."""
        parent = np.r_[-1, rows.searchsorted(self.parent[rows[1:]])]
        nodes = tuple(self.nodes[t] for t in rows) if self.nodes else ()
        return Stages(parent, self.month[rows], self.probability[rows], self.share[rows], nodes)


@dataclass(frozen=True, eq=False)
class PricedFloors:
    """Lower limits on the closing storages that may be missed at a price. The arrays are read-only.

    They stand in for hard limits in a scenario tree, where a dry branch may be unable to reach them.
    """

    storage_hm3: Array  # (stages, plants); there is no floor where this is not above the hard lower bound
    price_per_hm3: Array  # (plants,), above 0: the cost of each hm³ that is missing at the end of a stage

    def __post_init__(self) -> None:
        for name in ("storage_hm3", "price_per_hm3"):
            _store_read_only(self, name, float)
        if not (np.isfinite(self.storage_hm3).all() and (np.isfinite(self.price_per_hm3)).all()):
            raise InputError("priced_floors: every number must be finite")
        if not (self.price_per_hm3 > 0).all():
            raise InputError("priced_floors: every price must be above 0")


def chain_of_months(months: int) -> Stages:
    return Stages(np.arange(months) - 1, np.arange(months), np.ones(months), np.ones(months))


def _store_read_only(owner: Any, name: str, kind: type) -> None:
    """Replace a field of a frozen dataclass by a read-only copy of it."""
    vars(owner)[name] = np.array(getattr(owner, name), dtype=kind)
    vars(owner)[name].setflags(write=False)


def _is_depth_first(parent: list[int]) -> bool:
    path = [0]  # from the root to the latest stage
    for t in range(1, len(parent)):
        while path and path[-1] != parent[t]:
            path.pop()
        if not path:
            return False
        path.append(t)
    return parent[:1] == [-1]
