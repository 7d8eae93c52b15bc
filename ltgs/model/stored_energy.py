"""Stored energy: the water in a system's reservoirs, measured by the energy that it could generate."""

import numpy as np

from ltgs.model.case import HM3_PER_M3S_HOUR
from ltgs.model.plants import Plants
from ltgs.model.production import Array, net_head_m


def stored_energy_gwh(plants: Plants, storage_hm3: Array) -> Array:
    """Return the energy that the storage above the minimum would yield at its plant and all those downstream.

    Each plant's productivity (MW per m³/s) is taken at maximum discharge, with its storage halfway between
    the minimum and the maximum. The last axis of `storage_hm3` is over plants, and the result sums over it.
    """
    flow = plants.discharge_max_m3s
    productivity = plants.curves.k * net_head_m(plants.curves, plants.storage_at(0.5), flow, flow)
    volume_through_hm3 = plants.natural(np.atleast_2d(storage_hm3 - plants.storage_min_hm3))
    energy = (volume_through_hm3 * np.where(flow > 0, productivity, 0)).sum(axis=1) / HM3_PER_M3S_HOUR / 1000
    return energy.reshape(storage_hm3.shape[:-1])
