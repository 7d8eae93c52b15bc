"""Step 1: the chains into which a system falls apart, and the ranges that every schedule keeps to."""

from typing import NamedTuple

import numpy as np

from ltgs.model.evaluate import flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array

_SLACK = 1e-8  # of a plant's flow scale, so that rounding cannot make a feasible month look infeasible


class Chain(NamedTuple):
    """A plant, and the run-of-river plants below it whose releases it alone decides.

    Flows are in m³/s above the natural flow, so all its plants have the same release z. The chain receives w,
    and z = w + its drawdown. Each range is an array of the least values and the largest.
    """

    plants: list[int]
    below: int  # the first plant of the chain that receives z, or -1
    buys: bool  # whether a reservoir lies above it
    x: Array  # (2, months + 1): storage, from the initial one on
    w: Array  # (2, months)
    z: Array


def chains_of(problem: Problem) -> list[Chain]:
    """Upstream first."""
    plants = problem.plants
    regulated = plants.regulating_storage_hm3 > 0
    feeders = np.bincount(plants.downstream[regulated] + 1, minlength=len(plants) + 1)[1:]
    joins = ~plants.is_reservoir & (feeders == 1)
    chains: list[Chain] = []
    for head in plants.upstream_first[~joins[plants.upstream_first]].tolist():
        members, below = [head], int(plants.downstream[head]) if regulated[head] else -1
        while below >= 0 and joins[below]:
            members.append(below)
            below = int(plants.downstream[below])
        w = sum((above.z for above in chains if above.below == head), np.zeros((2, problem.months)))
        chains.append(Chain(members, below, bool(feeders[head]), *_ranges(problem, members, w)))
    return chains


def _ranges(problem: Problem, members: list[int], w: Array) -> tuple[Array, Array, Array]:
    head, bounds, volume = members[0], problem.bounds, problem.hm3_per_m3s
    w = w + _SLACK * flow_scale_m3s(problem)[members].max() * np.array([[-1], [1]])
    least = (bounds.discharge_min_m3s - problem.natural_inflow_m3s)[:, members].max(axis=1)
    initial = problem.initial_storage_hm3[head]
    low, high = (np.r_[initial, limit[:, head]] for limit in (bounds.storage_min_hm3, bounds.storage_max_hm3))
    gain = (w[1] - least) * volume  # the most by which a month can raise the storage
    for t in range(problem.months):
        high[t + 1] = min(high[t + 1], high[t] + gain[t])
    for t in reversed(range(problem.months)):
        low[t] = max(low[t], low[t + 1] - gain[t])
    low = np.minimum(low, high)
    z_low = np.maximum(w[0] + (low[:-1] - high[1:]) / volume, least)
    z_high = np.maximum(w[1] + (high[:-1] - low[1:]) / volume, z_low)
    return np.array([low, high]), w, np.array([z_low, z_high])
