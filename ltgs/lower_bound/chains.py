"""Step 1 of the lower bound (docs/bound.md): split the system into chains, and find the range of their flows.

A chain is a first plant together with the run-of-river plants below it whose releases it alone decides.
So a chain has one storage and one release to decide. Flows are in m³/s above the natural flow:

    z         the chain's release, which in this measure is the same at all its plants
    w         what the chain receives: the sum of the z of the chains directly above it
    drawdown  the month's opening storage less its closing storage, as a flow; z = w + drawdown

In the Lagrangian relaxation a chain buys w and sells z, at the prices of water (the multipliers).
"""

from typing import NamedTuple

import numpy as np

from ltgs.model.evaluate import flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array

# The range of w is widened by this share of the flow scale, so that rounding cannot exclude a feasible month.
_FLOW_MARGIN = 1e-8


class Chain(NamedTuple):
    """A chain's plants, and ranges that hold in every feasible schedule: row 0 is low, and row 1 is high."""

    plants: list[int]  # from upstream to downstream
    below: int  # the first plant of the chain that receives z, or -1 if there is none or z is always 0
    buys: bool  # whether a reservoir lies above it; otherwise w is 0
    storage: Array  # (2, months + 1): the first plant's storage in hm³, beginning with the initial one
    w: Array  # (2, months)
    z: Array  # (2, months)


def chains_of(problem: Problem) -> list[Chain]:
    """Return the chains, each after all those above it. Every plant is in exactly one."""
    plants = problem.plants
    regulated = plants.regulating_storage_hm3 > 0  # there is a reservoir at the plant or above it
    receivers = plants.downstream[regulated & (plants.downstream >= 0)]
    regulated_rivers = np.bincount(receivers, minlength=len(plants))  # how many flow into each plant
    joins_chain_above = ~plants.is_reservoir & (regulated_rivers == 1)
    first_plants = [plant for plant in plants.upstream_first.tolist() if not joins_chain_above[plant]]
    chains: list[Chain] = []
    for first in first_plants:
        members = [first]
        below = int(plants.downstream[first]) if regulated[first] else -1
        while below >= 0 and joins_chain_above[below]:
            members.append(below)
            below = int(plants.downstream[below])
        w = sum((above.z for above in chains if above.below == first), np.zeros((2, problem.months)))
        chains.append(Chain(members, below, bool(regulated_rivers[first]), *_ranges(problem, members, w)))
    return chains


def _ranges(problem: Problem, members: list[int], w: Array) -> tuple[Array, Array, Array]:
    """Return the ranges of a chain's storage, w and z, given the range of w.

    The minimum discharges limit how fast the reservoir can fill. A forward pass from the initial storage
    uses that limit to lower the highest storages, and a backward pass uses it to raise the lowest.
    """
    first, bounds, hm3_per_m3s = members[0], problem.bounds, problem.hm3_per_m3s
    w = w + _FLOW_MARGIN * flow_scale_m3s(problem)[members].max() * np.array([[-1], [1]])
    z_required = (bounds.discharge_min_m3s - problem.natural_inflow_m3s)[:, members].max(axis=1)
    initial = problem.initial_storage_hm3[first]
    low = np.r_[initial, bounds.storage_min_hm3[:, first]]
    high = np.r_[initial, bounds.storage_max_hm3[:, first]]
    largest_gain = (w[1] - z_required) * hm3_per_m3s
    for t in range(problem.months):
        high[t + 1] = min(high[t + 1], high[t] + largest_gain[t])
    for t in reversed(range(problem.months)):
        low[t] = max(low[t], low[t + 1] - largest_gain[t])
    low = np.minimum(low, high)
    z_low = np.maximum(w[0] + (low[:-1] - high[1:]) / hm3_per_m3s, z_required)
    z_high = np.maximum(w[1] + (high[:-1] - low[1:]) / hm3_per_m3s, z_low)
    return np.array([low, high]), w, np.array([z_low, z_high])
