"""From the last iterate to a schedule on its true bounds, and the value of water.

See "The schedule" and "The value of water" in docs/algorithm.md.
"""

import numpy as np

from ltgs.model.problem import Problem, brief_bounds
from ltgs.model.production import Array
from ltgs.solvers.newton import offers
from ltgs.solvers.newton.compiled import kernel, where
from ltgs.solvers.newton.iterate import release_multiplier
from ltgs.solvers.newton.river import River
from ltgs.solvers.newton.saving import best_output, keep_water
from ltgs.solvers.newton.work import Work, mean_storage, pass_down, price_at, runs


def schedule(problem: Problem, river: River, work: Work, optimal: bool, allowed_gap: float) -> list[Array]:
    """Storage, discharge, spill and water value, each (months, plants); and the prices, (months, areas)."""
    _settle(work, allowed_gap)
    if optimal:
        if problem.grid:
            offers.leave_to_hydro(work, problem, problem.grid)
        keep_water(work)
    _tabulate(work)
    table = work.schedule.reshape(4, work.plants, work.width)[:, river.place, : work.months]
    table = np.ascontiguousarray(table.transpose(0, 2, 1))
    np.maximum(table[1], brief_bounds(problem).discharge_min_m3s, out=table[1])
    prices = work.price[offers.numbers(problem.grid)] if problem.grid else work.price.copy()
    return [*table, prices.T[: work.months]]


@kernel
def _settle(work: Work, allowed_gap: float) -> None:
    """The iterate's r, raised to its true floor, and the u and H that follow.

    A price is zero if the whole demand, at that price, would cost less than the gap allowed.
    """
    for j in range(work.reservoirs):
        for t in runs(work):
            work.r[j, t + 1] = max(work.ceiling[j, t] - work.s[work.r_upper + j, t], work.floor[j, t])
    pass_down(work, work.r, work.u)
    for t in runs(work):
        for a in range(work.areas):
            pi, demand = work.z[work.surplus + a, t], max(abs(work.D[a, t]), work.power_scale)
            work.H[a, t], work.price[a, t] = 0.0, where(pi * demand > allowed_gap, pi, 0.0)
        for i in range(work.plants):
            work.u[i, t] += work.n[i, t]
            work.H[work.area[i], t] += best_output(work, i, t, mean_storage(work, i, t), work.u[i, t])[1]


@kernel
def _tabulate(work: Work) -> None:
    z, out, count, value = work.z, work.schedule, work.plants, work.scratch_below
    for i in range(count - 1, -1, -1):
        j = work.reservoir[i]
        for t in runs(work):
            q, _ = best_output(work, i, t, mean_storage(work, i, t), work.u[i, t])
            worth = price_at(work, i, t) * work.h_u[i, t] + release_multiplier(work, i, t)
            if not work.regulated[i]:
                # Where nature fixes u at q_min, only the multipliers' difference counts.
                worth -= min(z[work.q_lower + i, t], z[work.spill + i, t])
            value[i, t] = value[work.below[i], t] + worth
            out[i, t] = work.r[j, t + 1] if j >= 0 else work.r_max[i]
            out[count + i, t], out[2 * count + i, t] = q, max(work.u[i, t] - max(q, 0.0), 0.0)
            out[3 * count + i, t] = value[i, t] * work.rate[t]
