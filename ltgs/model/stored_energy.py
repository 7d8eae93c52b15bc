"""Stored energy: the water in a system's reservoirs, measured by the energy that it could generate."""

import numpy as np

from ltgs.model.case import HM3_PER_M3S_HOUR
from ltgs.model.plants import Plants
from ltgs.model.production import Array, net_head_m


def mean_productivity(plants: Plants) -> Array:
    """Return each plant's MW per m³/s at maximum discharge, with its storage halfway between its limits."""
    flow = plants.discharge_max_m3s
    return np.where(
        flow > 0, plants.curves.k * net_head_m(plants.curves, plants.storage_at(0.5), flow, flow), 0
    )


def stored_energy_gwh(plants: Plants, storage_hm3: Array) -> Array:
    """Return the energy that the storage above the minimum would yield at its plant and all those downstream.

    Each plant has its `mean_productivity`. The last axis of `storage_hm3` is over plants, and the result sums
    over it.
    """
    volume_through_hm3 = plants.natural(np.atleast_2d(storage_hm3 - plants.storage_min_hm3))
    energy = (volume_through_hm3 * mean_productivity(plants)).sum(axis=1) / HM3_PER_M3S_HOUR / 1000
    return energy.reshape(storage_hm3.shape[:-1])
