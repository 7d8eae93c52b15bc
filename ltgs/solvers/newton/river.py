"""The rivers as the kernels index them: upstream first, and the basin with most reservoirs first."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltgs.model.plants import Plants

Index = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class River:
    """Plants are numbered i and reservoirs j. Everything upstream of a plant comes directly before it."""

    order: Index  # by plant: its position in the user's table
    place: Index  # the inverse of `order`
    below: Index  # by plant: the next one downstream. The sea is numbered after the last plant.
    reservoir: Index  # by plant: its reservoir, or -1
    regulated: Index  # by plant: 1 if a reservoir lies at or above it
    plant: Index  # by reservoir: its plant
    basins: tuple[int, ...]  # each basin's first reservoir, and then the number of reservoirs
    meetings: Index  # a row (first, end, k, i): the waters of reservoirs first <= j < end join k's at plant i


def river_of(plants: Plants) -> River:
    upstream_first, downstream, is_reservoir = plants.upstream_first, plants.downstream, plants.is_reservoir
    basins = np.split(upstream_first, np.flatnonzero(downstream[upstream_first] < 0)[:-1] + 1)
    counts = np.array([is_reservoir[basin].sum() for basin in basins])
    ranked = np.argsort(-counts, kind="stable")
    order = np.concatenate([basins[rank] for rank in ranked])
    place = np.argsort(order)
    below = np.append(place, len(order))[downstream[order]]
    stores = is_reservoir[order]
    reservoir = np.where(stores, np.cumsum(stores) - 1, -1)
    edges = tuple(np.unique(np.cumsum([0, *counts[ranked]])).tolist())
    regulated, meetings = _meetings(below.tolist(), reservoir.tolist())
    return River(order, place, below, reservoir, regulated, np.flatnonzero(stores), edges, meetings)


def _meetings(below: list[int], reservoir: list[int]) -> tuple[Index, Index]:
    """`regulated` and `meetings`, where each two reservoirs of a basin appear once.

    The reservoirs at and above a plant are a range of numbers.
    """
    above = [range(0)] * len(below)
    meetings: list[tuple[int, int, int, int]] = []

    def join(i: int, arriving: range) -> None:
        if there := above[i]:
            meetings.extend((there.start, there.stop, k, i) for k in arriving)
        above[i] = range((there or arriving).start, arriving.stop)

    for i, j in enumerate(reservoir):
        if j >= 0:
            join(i, range(j, j + 1))
        if above[i] and below[i] < len(below):
            join(below[i], above[i])
    regulated = np.array([bool(reservoirs) for reservoirs in above], dtype=np.int64)
    return regulated, np.array(meetings, dtype=np.int64).reshape(-1, 4)
