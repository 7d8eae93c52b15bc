"""From the last iterate to a schedule on its true bounds, and the value of water.

See "The schedule" and "The value of water" in docs/algorithm.md.
"""

from ltgs._jit import LANES, kernel, tile_registers, total, where
from ltgs.model.curtailment import spill_surplus
from ltgs.model.dispatch import ROUNDING
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.newton import offers, surplus
from ltgs.solvers.newton.iterate import release_multiplier
from ltgs.solvers.newton.saving import best_output, keep_water
from ltgs.solvers.newton.work import MARGIN, Work, mean_storage, pass_down, price_at, real, runs


def schedule(problem: Problem, work: Work, optimal: bool, allowed_gap: float) -> tuple[Array, ...]:
    """Storage, discharge, spill and water value, each (months, plants); and the prices, (months, areas)."""
    grid = problem.grid
    _settle(work, allowed_gap)
    if optimal:
        if grid:
            surplus.load_dispatch(work, problem, grid)
        keep_water(work)
    has_surplus = _tabulate(work)
    table, prices = work.schedule.reshape(4, work.months, work.plants).copy(), work.prices.copy()
    if optimal and has_surplus:
        table[1:3] = spill_surplus(problem, table[0], table[1], table[2])
    return table[0], table[1], table[2], table[3], prices[:, offers.numbers(grid)] if grid else prices


@kernel
def _settle(work: Work, allowed_gap: float) -> None:
    """The iterate's r, raised to its true floor, and the u, H and one area's spare power that follow.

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
        work.spare[0, t] = max(work.H[0, t] - work.D[0, t] - ROUNDING * abs(work.D[0, t]), 0.0)
        work.has_surplus[t] = real(work, t, where(work.spare[0, t] > 0, 1.0, 0.0))


@kernel
def _tabulate(work: Work) -> bool:
    """Fill the tables in the user's order, a row for each month. Returns whether any month has a surplus."""
    z, value, run = work.z, work.scratch_below, tile_registers()
    for i in range(work.plants - 1, -1, -1):
        j, margin = work.reservoir[i], MARGIN * work.flow_scale[i]
        for t in runs(work):
            q, _ = best_output(work, i, t, mean_storage(work, i, t), work.u[i, t])
            q_min, q_max = work.q_min[i, t], work.q_max[i, t]
            q = where(q_max - q_min < 2 * margin, q_max, max(q, q_min))
            worth = price_at(work, i, t) * work.h_u[i, t] + release_multiplier(work, i, t)
            if not work.regulated[i]:
                # Where nature fixes u at q_min, only the multipliers' difference counts.
                worth -= min(z[work.q_lower + i, t], z[work.spill + i, t])
            value[i, t] = value[work.below[i], t] + worth
            run[0] = work.r[j, t + 1] if j >= 0 else work.r_max[i]
            run[1], run[2], run[3] = q, max(work.u[i, t] - q, 0.0), value[i, t] * work.rate[t]
            for month in range(t, min(t + LANES, work.months)):
                for table in range(4):
                    work.schedule.each[table * work.months + month, work.order[i]] = run.each[
                        table, month - t
                    ]
    for a in range(work.areas):
        for month in range(work.months):
            work.prices.each[month, a] = work.price.each[a, month]
    months_with_surplus = 0.0
    for t in runs(work):
        months_with_surplus += work.has_surplus[t]
    return total(months_with_surplus) > 0
