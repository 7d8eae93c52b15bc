"""How the kernels number the plants and the reservoirs.

Plants are numbered i, basin by basin, and the basin with the most reservoirs comes first. Within a basin,
everything upstream of a plant comes directly before it. Reservoirs, which are the plants whose storage can
vary, are numbered j in the same order. So the reservoirs at and above any plant are a range of numbers.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltgs.model.plants import Plants

Index = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class RiverIndex:
    order: Index  # by plant: its position in the user's table
    number: Index  # by position in the user's table: the plant's number
    below: Index  # by plant: the next plant downstream. The sea is numbered after the last plant.
    reservoir: Index  # by plant: its number as a reservoir, or -1
    regulated: Index  # by plant: 1 if a reservoir lies at or above it, and otherwise 0
    plant: Index  # by reservoir: its number as a plant
    basin_starts: tuple[int, ...]  # each basin's first reservoir, and then the number of reservoirs
    # Each row (first, end, k, i) says that the water of the reservoirs first <= j < end meets that of
    # reservoir k at plant i. Every pair of reservoirs in one basin appears in exactly one row.
    confluences: Index


def river_index(plants: Plants) -> RiverIndex:
    upstream_first, downstream, is_reservoir = plants.upstream_first, plants.downstream, plants.is_reservoir
    # `upstream_first` lists the plants basin by basin. A basin ends with the plant whose `downstream` is -1.
    basins = np.split(upstream_first, np.flatnonzero(downstream[upstream_first] < 0)[:-1] + 1)
    counts = np.array([is_reservoir[basin].sum() for basin in basins])
    largest_first = np.argsort(-counts, kind="stable")
    order = np.concatenate([basins[b] for b in largest_first])
    number = np.argsort(order)
    below = np.append(number, len(order))[downstream[order]]  # the index -1 selects the appended sea
    has_reservoir = is_reservoir[order]
    reservoir = np.where(has_reservoir, np.cumsum(has_reservoir) - 1, -1)
    starts = tuple(np.unique(np.cumsum([0, *counts[largest_first]])).tolist())
    regulated, confluences = _follow_rivers(below.tolist(), reservoir.tolist())
    return RiverIndex(
        order, number, below, reservoir, regulated, np.flatnonzero(has_reservoir), starts, confluences
    )


def _follow_rivers(below: list[int], reservoir: list[int]) -> tuple[Index, Index]:
    """Return `regulated` and `confluences`, by passing each plant's range of reservoirs downstream."""
    above = [range(0)] * len(below)
    confluences: list[tuple[int, int, int, int]] = []

    def join(i: int, arriving: range) -> None:
        if already_there := above[i]:
            confluences.extend((already_there.start, already_there.stop, k, i) for k in arriving)
        above[i] = range((already_there or arriving).start, arriving.stop)

    for i, j in enumerate(reservoir):
        if j >= 0:
            join(i, range(j, j + 1))
        if above[i] and below[i] < len(below):
            join(below[i], above[i])
    regulated = np.array([bool(reservoirs) for reservoirs in above], dtype=np.int64)
    return regulated, np.array(confluences, dtype=np.int64).reshape(-1, 4)
