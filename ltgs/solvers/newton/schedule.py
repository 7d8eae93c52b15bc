"""From the last iterate to a schedule on its true bounds, and the value of water.

See "The schedule" and "The value of water" in docs/algorithm.md.
"""

import numpy as np

from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.newton.compiled import kernel
from ltgs.solvers.newton.iterate import release_multiplier
from ltgs.solvers.newton.river import River
from ltgs.solvers.newton.saving import best_output, keep_water
from ltgs.solvers.newton.work import Work, mean_storage, pass_down, runs


def schedule(problem: Problem, river: River, work: Work, optimal: bool) -> Array:
    """Storage, discharge, spill and water value, each (months, plants)."""
    _settle(work)
    if optimal:
        keep_water(work)
    _tabulate(work)
    table = work.schedule.reshape(4, work.plants, work.width)[:, river.place, : work.months]
    table = np.ascontiguousarray(table.transpose(0, 2, 1))
    np.maximum(table[1], problem.plants.discharge_min_m3s, out=table[1])
    return table


@kernel
def _settle(work: Work) -> None:
    """The iterate's r, raised to its true floor, and the u and H that follow."""
    for j in range(work.reservoirs):
        for t in runs(work):
            work.r[j, t + 1] = max(work.r_max[work.plant[j]] - work.s[work.r_upper + j, t], work.floor[j, t])
    pass_down(work, work.r, work.u)
    for t in runs(work):
        work.H[t] = 0.0
        for i in range(work.plants):
            work.u[i, t] += work.n[i, t]
            _, h = best_output(work, i, work.s[work.q_lower + i, t], mean_storage(work, i, t), work.u[i, t])
            work.H[t] += h


@kernel
def _tabulate(work: Work) -> None:
    z, out, count, value = work.z, work.schedule, work.plants, work.scratch_below
    for i in range(count - 1, -1, -1):
        j = work.reservoir[i]
        for t in runs(work):
            q, _ = best_output(work, i, work.s[work.q_lower + i, t], mean_storage(work, i, t), work.u[i, t])
            worth = z[work.surplus, t] * work.h_u[i, t] + release_multiplier(work, i, t)
            if not work.regulated[i]:
                # Where nature fixes u at q_min, only the multipliers' difference counts.
                worth -= min(z[work.q_lower + i, t], z[work.spill + i, t])
            value[i, t] = value[work.below[i], t] + worth
            out[i, t] = work.r[j, t + 1] if j >= 0 else work.r_max[i]
            out[count + i, t], out[2 * count + i, t] = q, max(work.u[i, t] - max(q, 0.0), 0.0)
            out[3 * count + i, t] = value[i, t] * work.rate[t]
