"""The first iterate: inside every bound, with s·z equal everywhere. It need not be feasible."""

from collections.abc import Iterator
from itertools import cycle
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ltgs._jit import kernel
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.newton.river import Index
from ltgs.solvers.newton.work import MARGIN, Work, curves_of, runs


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


def steady(problem: Problem) -> Start:
    """Where a stalled iteration begins again. With the storages held, the releases are the natural flows."""
    return Start(problem.initial_storage_hm3, inset=0.01, gap=3.0)


def place(work: Work, supply: ModuleType, stores: Index, start: Start) -> float:
    """Put the start on trial, and set the multipliers. Returns its cost."""
    work.r.T[1 : work.months + 1] = start.storage_hm3[..., stores]
    _place_storages(work, start.inset)
    supply.evaluate(work)
    _place_flows(work)
    supply.evaluate(work)
    _place_multipliers(work, supply.place(work, start.gap))
    return supply.evaluate(work)


@kernel
def _place_storages(work: Work, inset: float) -> None:
    for j in range(work.reservoirs):
        least_span = MARGIN * work.flow_scale[work.plant[j]]
        for t in runs(work):
            top = work.ceiling[j, t]
            span = max(top - work.floor[j, t], least_span)
            room = min(max(top - work.r[j, t + 1], inset * span), (1 - inset) * span)
            work.trial[work.r_lower + j, t], work.trial[work.r_upper + j, t] = span - room, room


@kernel
def _place_flows(work: Work) -> None:
    s = work.trial
    for i in range(work.plants):
        k, held = work.kink[i], curves_of(work, i).tailrace_max_flow_m3s
        for t in runs(work):
            span, scale = work.q_max[i, t] - work.q_min[i, t], work.flow_scale[i]
            least, free = 0.1 * min(span, scale), work.u[i, t] - work.q_min[i, t]
            above = min(max(0.8 * free, least), 0.7 * span)
            s[work.q_lower + i, t], s[work.q_upper + i, t] = above, span - above
            s[work.spill + i, t] = max(free - above, max(least, 0.01 * scale))
            if k >= 0:
                s[work.x_lower + k, t] = x = max(work.u[i, t] - held, 0.0) + held / 2
                s[work.x_beyond + k, t] = x - (work.u[i, t] - held)
                s[work.x_upper + k, t] = scale * (1 + 100 * work.rate[t])  # see `flow_scale_m3s`


@kernel
def _place_multipliers(work: Work, mu: float) -> None:
    """And first the slacks of caps and minima, which depend on h and on μ."""
    s = work.trial
    for i in range(work.plants):
        m, scale = work.minimum[i], work.flow_scale[i]
        for t in runs(work):
            if work.caps:
                s[work.cap + i, t] = max(work.c[work.areas + i, t], 0.1 * work.cap_scale[i])
            if m >= 0 and work.shortfalls:
                above, apart = work.u[i, t] - work.u_min[m, t], min(mu / work.f_price[t], scale)
                s[work.release + m, t] = max(above, 0.0) + apart
                s[work.shortfall + m, t] = max(-above, 0.0) + apart
            elif m >= 0:
                s[work.release + m, t] = max(work.u[i, t] - work.u_min[m, t], 0.03 * scale)
    for k in range(work.inequalities):
        for t in runs(work):
            work.z[k, t] = mu / work.trial[k, t]
