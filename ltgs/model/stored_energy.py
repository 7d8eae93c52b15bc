"""Stored water as energy."""

import numpy as np

from ltgs.model.case import HM3_PER_M3S_HOUR
from ltgs.model.plants import Plants
from ltgs.model.production import Array, net_head_m


def stored_energy_gwh(plants: Plants, storage_hm3: Array) -> Array:
    """What the useful storage would yield in all turbines below it, each at half storage and full discharge.

    Plants are on the last axis, which is summed.
    """
    flow = plants.discharge_max_m3s
    productivity = plants.curves.k * net_head_m(plants.curves, plants.storage_at(0.5), flow, flow)
    passing = plants.natural(np.atleast_2d(storage_hm3 - plants.storage_min_hm3))
    energy = (passing * np.where(flow > 0, productivity, 0)).sum(axis=1) / HM3_PER_M3S_HOUR / 1000
    return energy.reshape(storage_hm3.shape[:-1])
