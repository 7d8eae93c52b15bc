"""From a problem to the first iterate, and from the last iterate to a schedule."""

import numpy as np
from numpy.typing import NDArray

from ltgs.model.evaluate import flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Cost, marginal_cost
from ltgs.solvers.newton.compiled import kernel
from ltgs.solvers.newton.iterate import pass_down, storage_pair, sum_up, try_step
from ltgs.solvers.newton.layout import (
    BARRIER,
    DEMAND,
    ETA,
    FLOW,
    FLOW_SCALE,
    G_U,
    H_U,
    HYDRO,
    NATURAL,
    Q_MAX,
    Q_MIN,
    R_MAX,
    RATE,
    SPILL_MARGIN,
    STORAGE,
    TRIAL,
    Index,
    S,
    Work,
    Z,
    river_of,
)
from ltgs.solvers.newton.tiles import aligned_zeros

# A barrier needs an interior. Spill may dip this far below zero, and bounds that coincide are parted
# this far, relative to the plant's scale: a hundredth of what the evaluator tolerates.
MARGIN = 1e-9


def start(problem: Problem, guess_hm3: Array | None) -> tuple[Work, float]:
    """An interior point with s·z equal everywhere, waiting in TRIAL and Z; and its cost."""
    plants, months, river = problem.plants, problem.months, river_of(problem.plants)
    count, stores, order = len(plants), len(river.plant), river.order
    scale, low, high = flow_scale_m3s(problem), plants.discharge_min_m3s, plants.discharge_max_m3s
    limit = np.array(
        [np.minimum(low, high - MARGIN * scale), high, plants.storage_max_hm3, MARGIN * scale, scale]
    )
    pairs = 3 * count + 2 * stores + 2
    work = Work(
        aligned_zeros((FLOW + 1) * count * months).reshape(-1, count, months),
        np.zeros((BARRIER + 1, stores, months + 1)),
        np.zeros((ETA + 1, months)),
        aligned_zeros((TRIAL + 1) * pairs * months).reshape(-1, pairs, months),
        limit.T[order].copy(),
        river.below,
        river.row,
        float(problem.cost.quadratic),
        float(problem.cost.linear),
    )
    work.plant[NATURAL] = problem.natural_inflow_m3s.T[order]
    work.month[DEMAND], work.month[RATE] = problem.demand_mw, 1 / problem.hm3_per_m3s
    own = order[river.plant]
    work.reservoir[STORAGE, :, 0] = problem.initial_storage_hm3[own]
    work.reservoir[STORAGE, :, 1:] = (
        plants.storage_at(0.9)[own, None] if guess_hm3 is None else guess_hm3.T[own]
    )
    _place_slacks(work, problem.storage_floor_hm3.T[own].copy(), 0.1 if guess_hm3 is None else 0.03)
    try_step(work, river.curves, 0.0)
    _place_multipliers(work)
    return work, try_step(work, river.curves, 0.0)[0]


@kernel
def _place_slacks(work: Work, floor: Array, inset: float) -> None:
    s, months = work.pair[S], work.month.shape[1]
    for i in range(len(work.below)):
        j, top = work.row[i], work.limit[i, R_MAX]
        for t in range(months if j >= 0 else 0):
            k, span = storage_pair(work, j), max(top - floor[j, t], work.limit[i, SPILL_MARGIN])
            room = min(max(top - work.reservoir[STORAGE, j, t + 1], inset * span), (1 - inset) * span)
            s[k, t], s[k + 1, t], work.reservoir[STORAGE, j, t + 1] = span - room, room, top - room
    pass_down(work, STORAGE, 1.0)
    for i in range(len(work.below)):
        span = work.limit[i, Q_MAX] - work.limit[i, Q_MIN]
        least = 0.1 * min(span, work.limit[i, FLOW_SCALE])
        for t in range(months):
            free = work.plant[FLOW, i, t] - work.limit[i, Q_MIN]
            above = min(max(0.8 * free, least), 0.9 * span)
            s[3 * i, t], s[3 * i + 1, t] = above, span - above
            s[3 * i + 2, t] = max(free - above, least, 0.01 * work.limit[i, FLOW_SCALE])
    s[-2:] = 1.0


@kernel
def _place_multipliers(work: Work) -> None:
    s, z, month, cost = work.pair[S], work.pair[Z], work.month, Cost(work.quadratic, work.linear)
    months, worth, size = month.shape[1], 0.0, 1e-6
    for t in range(months):
        size = max(size, 0.01 * abs(month[DEMAND, t]), 0.01 * abs(month[HYDRO, t]))
    for t in range(months):
        s[-2, t] = max(month[DEMAND, t] - month[HYDRO, t], size)
        worth += marginal_cost(cost, s[-2, t]) * max(month[HYDRO, t], size)
    mu = max(worth / s.size, 1e-100)
    for t in range(months):
        surplus = mu / max(marginal_cost(cost, s[-2, t]), 1e-100)
        gap = month[DEMAND, t] - month[HYDRO, t]
        s[-2, t], s[-1, t] = max(gap, 0.0) + surplus, max(-gap, 0.0) + surplus
    for k in range(len(s)):
        for t in range(months):
            z[k, t] = mu / s[k, t]


@kernel
def _gather(work: Work, order: Index, regulated: NDArray[np.bool_], floor: Array, out: Array) -> None:
    z = work.pair[Z]
    for i in range(len(order)):
        for t in range(len(floor)):
            # Where nature fixes the release at the minimum discharge, only the difference of these counts.
            spill = z[3 * i + 2, t] if regulated[i] else max(z[3 * i + 2, t] - z[3 * i, t], 0.0)
            work.plant[G_U, i, t] = z[-1, t] * work.plant[H_U, i, t] + spill
    sum_up(work, G_U)
    pass_down(work, STORAGE, 1.0)
    for i in range(len(order)):
        top, j, column = work.limit[i, R_MAX], work.row[i], order[i]
        for t in range(len(floor)):
            release = work.plant[FLOW, i, t]
            discharge = max(min(work.limit[i, Q_MIN] + work.pair[S, 3 * i, t], release), 0.0)
            out[0, t, column] = max(work.reservoir[STORAGE, j, t + 1], floor[t, column]) if j >= 0 else top
            out[1, t, column], out[2, t, column] = discharge, max(release - discharge, 0.0)
            out[3, t, column] = work.plant[G_U, i, t] * work.month[RATE, t]


def schedule(problem: Problem, work: Work) -> Array:
    """Storage, discharge, spill and water value at the accepted iterate, each (months, plants).

    The schedule is put on its true bounds, so that the margins show only in the water balance.
    """
    plants, floor = problem.plants, problem.storage_floor_hm3
    river, out = river_of(plants), np.empty((4, *floor.shape))
    last = work.reservoir[STORAGE, :, -1]
    np.maximum(last, floor[-1, river.order[river.plant]], out=last)
    _gather(work, river.order, river.regulated, floor, out)
    out[1].clip(plants.discharge_min_m3s, plants.discharge_max_m3s, out=out[1])
    return out
