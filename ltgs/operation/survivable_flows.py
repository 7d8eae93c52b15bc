"""Raising the drawn flows of a scenario tree where no schedule could survive them.

A natural flow may be negative, where it is net of evaporation or withdrawals. A drawn run of such flows may
take more water than the reservoirs hold, and one such branch would make the whole tree infeasible. A drought
that only misses a minimum flow or a storage target is left as it is, because `ltgs.hedge` prices those.

A plant's release is its natural flow, plus what it and the plants upstream draw from storage.
"""

import numpy as np

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.stages import Index

ROUNDING_M3S = 1e-9
_RESERVE = 0.05  # the share of useful storage that is not counted on, so that the first month keeps a choice


def survivable_flows(problem: Problem, parent: Index, month: Index, natural_m3s: Array) -> Array:
    """Return the nodes' natural flows, raised by what is lacking if every plant holds back all it can.

    A plant still releases its minimum discharge, as far as its natural flow covers that. `problem` is a chain
    of months. The first node is the root, whose flows are known and are never raised.
    """
    if natural_m3s.min() > -ROUNDING_M3S:
        return natural_m3s
    plants, bounds = problem.plants, problem.bounds
    required, ceiling = np.clip(natural_m3s, 0, bounds.discharge_min_m3s[month]), bounds.storage_max_hm3
    required[0] = bounds.discharge_min_m3s[0]
    reserve, downstream = plants.storage_at(_RESERVE), plants.downstream.tolist()
    flows, storage = natural_m3s.copy(), np.empty_like(natural_m3s)
    order = plants.upstream_first.tolist()
    # Each plant comes directly after those upstream of it, so with them it takes a slice of `order`.
    upstream_counts = plants.natural(np.ones((1, len(plants))))[0].astype(int)
    is_reservoir = plants.is_reservoir
    for t, nodes in enumerate(np.split(month.argsort(kind="stable"), np.bincount(month).cumsum()[:-1])):
        # Here the arrays are (plants, nodes), and storage is measured in m³/s flowing all month.
        opening = (storage[parent[nodes]] if t else problem.initial_storage_hm3[None]).T
        held, top, bottom = (hm3 / problem.hm3_per_m3s[t] for hm3 in (opening, ceiling[t], reserve))
        drawn = np.zeros_like(held)  # from the storage of each plant and those upstream
        for place, plant in enumerate(order):
            surplus = flows[nodes, plant] + drawn[plant] - required[nodes, plant]
            stored = np.minimum(np.maximum(surplus, 0), top[plant] - held[plant])
            held[plant] += stored
            drawn[plant] -= stored
            lack = np.maximum(stored - surplus, 0)
            for source in reversed(order[place + 1 - upstream_counts[plant] : place + 1]):
                if not lack.any():
                    break
                if is_reservoir[source]:
                    taken = np.clip(held[source] - bottom[source], 0, lack)
                    held[source] -= taken
                    drawn[plant] += taken
                    lack -= taken
            if t:
                flows[nodes, plant] += lack
            if downstream[plant] >= 0:
                drawn[downstream[plant]] += drawn[plant]
        storage[nodes] = held.T * problem.hm3_per_m3s[t]
    return flows
