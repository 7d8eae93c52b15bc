"""The arrays that the kernels share.

Plants are ordered upstream first and months run along the last axis, so that every loop over months,
sums along the river included, is a vector loop. Storage arrays have a row per reservoir.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs.model.plants import Plants
from ltgs.model.production import Array

Index = NDArray[np.int64]

# Planes of `Work.plant`. The first nine are `production.Derivatives`.
H, H_R, H_Q, H_U, H_RR, H_RQ, H_QQ, H_QU, H_UU = range(9)
NATURAL, RESIDUAL, INVERSE_Q, Q_ONLY, CROSS_R, CROSS_U, M_RR, M_RU, M_UU, G_R, G_U, B_Q, FLOW = range(9, 22)
# Planes of `Work.reservoir`. A row has a leading column, for the month before the first.
STORAGE, STEP, MEAN, G_OPEN, G_CLOSE, BARRIER = range(6)
# Rows of `Work.month`.
DEMAND, RATE, HYDRO, RHO, KAPPA, PRICE, ETA = range(7)
# Planes of `Work.pair`: slacks, multipliers, their steps, 1/s, z/s, each pair's aim, and a trial point.
S, Z, DS, DZ, INVERSE_S, W, Y, TRIAL = range(8)
# Columns of `Work.limit`.
Q_MIN, Q_MAX, R_MAX, SPILL_MARGIN, FLOW_SCALE = range(5)


class River(NamedTuple):
    order: Index  # the user's position of each plant
    below: Index  # each plant's downstream plant, or -1
    row: Index  # each plant's reservoir, or -1
    plant: Index  # each reservoir's plant
    regulated: NDArray[np.bool_]  # whether a reservoir lies at or above the plant
    curves: Array  # a row per plant: the fields of `production.Curves`, side by side


class Work(NamedTuple):
    """The iterate and everything computed from it.

    The inequalities are the rows of `pair`: three per plant (discharge above its minimum, below its
    maximum, spill), two per reservoir (storage likewise), then thermal generation and surplus hydro.
    """

    plant: Array  # (planes, plants, months)
    reservoir: Array  # (planes, reservoirs, 1 + months)
    month: Array  # (rows, months)
    pair: Array  # (planes, inequalities, months)
    limit: Array  # (plants, columns)
    below: Index
    row: Index
    quadratic: float
    linear: float


@lru_cache(maxsize=8)
def river_of(plants: Plants) -> River:
    order = plants.upstream_first
    place = np.append(np.argsort(order), -1)
    stores = plants.is_reservoir[order]
    row = np.where(stores, np.cumsum(stores) - 1, -1)
    curves = np.ascontiguousarray(np.vstack(plants.curves).T[order], dtype=float)
    regulated = plants.regulating_storage_hm3[order] > 0
    return River(order, place[plants.downstream[order]], row, np.flatnonzero(stores), regulated, curves)
