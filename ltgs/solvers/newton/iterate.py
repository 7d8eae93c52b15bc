"""Kernels that move the iterate and measure it: steps 1, 2 and 8 of docs/algorithm.md."""

import numpy as np

from ltgs.model.production import derivatives, generation_mw, marginal_cost, monthly_cost, thermal_mw
from ltgs.solvers.newton import kinks
from ltgs.solvers.newton.compiled import Field, Lanes, inlined, kernel, total, where
from ltgs.solvers.newton.work import MARGIN, Work, cost_of, curves_of, mean_storage, pass_down, real, runs


@kernel
def move(work: Work, alpha: float, kept: float, mu: float) -> float:
    """Step 1: accept the slacks on trial, and take z `alpha` along dz. Returns the gap s·z.

    Each z keeps at least the share `kept` of itself, and each s·z stays above μ/1000.
    """
    gap = 0.0
    for k in range(work.inequalities):
        for t in runs(work):
            s, z = work.trial[k, t], work.z[k, t]
            inverse = 1 / s
            z = max(z + alpha * work.dz[k, t], max(kept * z, 1e-3 * mu * inverse))
            work.s[k, t], work.inverse_s[k, t], work.z[k, t] = s, inverse, z
            gap += real(work, t, s * z)
    return total(gap)


@kernel
def linearize(work: Work) -> tuple[float, float]:
    """Step 2: h's derivatives and the residuals. Returns the primal and the dual infeasibility.

    The first is the worst plant's Σ|p|, relative to its flows. The second is the gradient of the
    Lagrangian, each entry times its unknown's range.
    """
    s, z, value = work.s, work.z, work.scratch_below
    primal = dual = 0.0
    for t in runs(work):
        g = s[work.thermal, t]
        residual = marginal_cost(cost_of(work), g) - z[work.thermal, t] - z[work.surplus, t]
        dual += real(work, t, abs(residual) * g)
    for i in range(work.plants - 1, -1, -1):
        k, scale, p_sum = work.kink[i], work.flow_scale[i], 0.0
        for t in runs(work):
            pi, q, u = z[work.surplus, t], work.q_min[i] + s[work.q_lower + i, t], work.u[i, t]
            _differentiate(work, i, t, q, u)
            work.p[i, t] = u - q + MARGIN * scale - s[work.spill + i, t]
            p_sum += real(work, t, abs(work.p[i, t]))
            value[i, t] = value[work.below[i], t] + pi * work.h_u[i, t] + release_multiplier(work, i, t)
            residual = pi * work.h_q[i, t] + z[work.q_lower + i, t] - z[work.q_upper + i, t]
            dual += real(
                work, t, abs(residual - z[work.spill + i, t]) * min(work.q_max[i] - work.q_min[i], scale)
            )
            if k >= 0:
                residual = pi * work.h_x[k, t] + z[work.x_lower + k, t] + z[work.x_beyond + k, t]
                dual += real(work, t, abs(residual) * scale)
        primal = max(total(p_sum) / scale, primal)
    return primal, total(dual) + _storage_infeasibility(work, value)


@inlined
def _differentiate(work: Work, i: int, t: int, q: Lanes, u: Lanes) -> None:
    j, k, curves = work.reservoir[i], work.kink[i], curves_of(work, i)
    h = derivatives(curves, mean_storage(work, i, t), q, u)
    work.h_q[i, t], work.h_u[i, t] = h.q, h.u
    work.h_qq[i, t], work.h_qu[i, t], work.h_uu[i, t] = h.qq, h.qu, h.uu
    if j >= 0:
        work.h_r[j, t], work.h_rq[j, t], work.h_rr[j, t] = h.r, h.rq, h.rr
    if k >= 0:  # beyond the kink the tailrace goes on falling, and x takes the gain back
        continued = where(u < curves.tailrace_max_flow_m3s, 0.0, work.kink_slope[k])
        work.h_u[i, t], work.h_qu[i, t] = h.u + continued * q, h.qu + continued
        work.h_x[k, t] = -work.kink_slope[k] * q


@inlined
def release_multiplier(work: Work, i: int, t: int) -> Lanes:
    """What the inequalities that hold plant i's u would pay for more of it."""
    z_v, k = work.z[work.spill + i, t], work.kink[i]
    return z_v - work.z[work.x_beyond + k, t] if k >= 0 else z_v


@inlined
def _storage_infeasibility(work: Work, value: Field) -> float:
    """A closing storage withholds water from its own month, and gives it to the next."""
    s, z, opening, dual = work.s, work.z, work.scratch_edges, 0.0
    for j in range(work.reservoirs):
        i, lower, upper = work.plant[j], work.r_lower + j, work.r_upper + j
        for t in runs(work):
            opening[t] = real(work, t, z[work.surplus, t] * work.h_r[j, t] / 2 + value[i, t] * work.rate[t])
        for t in runs(work):
            closing = z[work.surplus, t] * work.h_r[j, t] / 2 - value[i, t] * work.rate[t]
            residual = closing + opening[t + 1] + z[lower, t] - z[upper, t]
            dual += real(work, t, abs(residual) * (s[lower, t] + s[upper, t]))
    return total(dual)


@kernel
def advance(work: Work, alpha: float) -> None:
    """Step 8: put on trial the slacks `alpha` along ds."""
    for k in range(work.inequalities):
        for t in runs(work):
            work.trial[k, t] = work.s[k, t] + alpha * work.ds[k, t]


@kernel
def evaluate(work: Work) -> float:
    """Step 8: r, u and H from the slacks on trial. Returns the cost (1) there.

    The larger of g and e absorbs the error of linearizing H, so that e = g + H - D holds exactly.
    """
    trial, cost = work.trial, 0.0
    for j in range(work.reservoirs):
        for t in runs(work):
            work.r[j, t + 1] = work.r_max[work.plant[j]] - trial[work.r_upper + j, t]
    pass_down(work, work.r, work.u)
    for t in runs(work):
        work.H[t] = 0.0
    for i in range(work.plants):
        curves, q_min = curves_of(work, i), work.q_min[i]
        for t in runs(work):
            work.u[i, t] += work.n[i, t]
            q = q_min + trial[work.q_lower + i, t]
            work.H[t] += generation_mw(curves, mean_storage(work, i, t), q, work.u[i, t])
    for t in runs(work):
        g, e = trial[work.thermal, t], trial[work.surplus, t]
        error = work.D[t] - work.H[t] - (g - e)
        by_g = max((g > e) * (error > -g / 2), error > e / 2)
        trial[work.thermal, t], trial[work.surplus, t] = where(by_g, g + error, g), where(by_g, e, e - error)
        cost += real(work, t, monthly_cost(cost_of(work), thermal_mw(work.D[t], work.H[t])))
    return total(cost)


@kernel
def merit_change(work: Work, mu: float) -> tuple[float, float]:
    """Step 8: the rise of Σ Ψ(g) - μ Σ log s from the iterate to the trial, and Σ Ψ's slope along ds."""
    cost, rise, slope = cost_of(work), 0.0, 0.0
    for t in runs(work):
        g = work.s[work.thermal, t]
        rise += real(work, t, monthly_cost(cost, work.trial[work.thermal, t]) - monthly_cost(cost, g))
        slope += real(work, t, marginal_cost(cost, g) * work.ds[work.thermal, t])
        for k in range(work.kinks):
            rise += real(work, t, kinks.charge(work, k, t))
    product = 1.0  # one logarithm serves many factors
    for k in range(work.inequalities):
        for t in runs(work):
            product *= 1 + real(work, t, work.trial[k, t] * work.inverse_s[k, t] - 1)
            if total((product < 1e-100) + (product > 1e100)) > 0:
                rise, product = rise - mu * np.log(product), 1.0
    return total(rise - mu * np.log(product)), total(slope)


@kernel
def cost_without_hydro(work: Work) -> float:
    cost = 0.0
    for t in runs(work):
        cost += monthly_cost(cost_of(work), abs(work.D[t]))
    return total(cost)
