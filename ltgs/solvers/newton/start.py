"""The first iterate: inside every bound, with s·z equal everywhere. Its spill need not be feasible."""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ltgs.model.problem import Problem
from ltgs.model.production import Array, marginal_cost
from ltgs.solvers.newton import iterate
from ltgs.solvers.newton.compiled import kernel, largest, total
from ltgs.solvers.newton.river import Index
from ltgs.solvers.newton.work import MARGIN, Work, cost_of, curves_of, real, runs


class Start(NamedTuple):
    storage_hm3: Array  # by plant, or by month and plant
    inset: float  # the share of its range that a storage keeps from either bound
    gap: float  # s·z, as a multiple of what hydro is worth


def sequence(problem: Problem, guess_hm3: Array | None) -> Iterator[Start]:
    """The default or the guess; empty; half full; and then each reservoir full or empty at random."""
    plants = problem.plants
    if guess_hm3 is None:
        yield Start(0.2 * plants.storage_min_hm3 + 0.8 * plants.storage_max_hm3, inset=0.1, gap=3.0)
    else:
        yield Start(guess_hm3, inset=0.03, gap=1.0)
    yield Start(plants.storage_min_hm3, inset=0.01, gap=0.1)
    yield Start(plants.storage_at(0.5), inset=0.01, gap=0.003)
    random = np.random.default_rng(0)
    for shape in cycle((problem.inflow_m3s.shape, (len(plants),))):  # each month by itself, or all alike
        yield Start(plants.storage_at(random.integers(2, size=shape).astype(float)), inset=0.03, gap=3.0)


def place(work: Work, stores: Index, start: Start) -> float:
    """Put the start on trial, and set the multipliers. Returns its cost."""
    work.r.T[1 : work.months + 1] = start.storage_hm3[..., stores]
    _place_storages(work, start.inset)
    iterate.evaluate(work)
    _place_flows(work)
    iterate.evaluate(work)
    _place_multipliers(work, start.gap)
    return iterate.evaluate(work)


@kernel
def _place_storages(work: Work, inset: float) -> None:
    for j in range(work.reservoirs):
        top, least_span = work.r_max[work.plant[j]], MARGIN * work.flow_scale[work.plant[j]]
        for t in runs(work):
            span = max(top - work.floor[j, t], least_span)
            room = min(max(top - work.r[j, t + 1], inset * span), (1 - inset) * span)
            work.trial[work.r_lower + j, t], work.trial[work.r_upper + j, t] = span - room, room


@kernel
def _place_flows(work: Work) -> None:
    s = work.trial
    for i in range(work.plants):
        k, held = work.kink[i], curves_of(work, i).tailrace_max_flow_m3s
        span, scale = work.q_max[i] - work.q_min[i], work.flow_scale[i]
        least = 0.1 * min(span, scale)
        for t in runs(work):
            free = work.u[i, t] - work.q_min[i]
            above = min(max(0.8 * free, least), 0.7 * span)
            s[work.q_lower + i, t], s[work.q_upper + i, t] = above, span - above
            s[work.spill + i, t] = max(free - above, max(least, 0.01 * scale))
            if k >= 0:
                s[work.x_lower + k, t] = x = max(work.u[i, t] - held, 0.0) + held / 2
                s[work.x_beyond + k, t] = x - (work.u[i, t] - held)


@kernel
def _place_multipliers(work: Work, gap: float) -> None:
    """And g and e, which depend on μ."""
    peak = worth = 0.0
    for t in runs(work):
        peak = max(peak, real(work, t, max(abs(work.D[t]), abs(work.H[t]))))
    least, price = max(0.01 * largest(peak), 1e-6), work.scratch_month
    for t in runs(work):
        price[t] = max(marginal_cost(cost_of(work), max(work.D[t] - work.H[t], least)), 1e-100)
        worth += real(work, t, price[t] * max(work.H[t], least))
    mu = gap * total(worth) / (work.inequalities * work.months)
    for t in runs(work):
        shortfall = work.D[t] - work.H[t]
        work.trial[work.thermal, t] = max(shortfall, 0.0) + mu / price[t]
        work.trial[work.surplus, t] = max(-shortfall, 0.0) + mu / price[t]
    for k in range(work.inequalities):
        for t in runs(work):
            work.z[k, t] = mu / work.trial[k, t]
