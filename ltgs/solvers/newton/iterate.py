"""Moving the iterate, and measuring the plants' part of it: steps 1, 2 and 8 of docs/algorithm.md."""

import numpy as np

from ltgs._jit import Field, Lanes, inlined, kernel, total, where
from ltgs.model.production import derivatives, generation_mw
from ltgs.solvers.newton import caps, kinks, minima
from ltgs.solvers.newton.work import MARGIN, Work, curves_of, mean_storage, pass_down, price_at, real, runs


@kernel
def move(work: Work, alpha: float, kept: float, mu: float) -> float:
    """Step 1: accept the slacks on trial, and take z `alpha` along dz. Returns the gap s·z.

    Each z keeps at least the share `kept` of itself, and each s·z stays above μ/1000. A curved inequality's
    slack takes its true value, unless that would change it more than twofold.
    """
    for n in range(work.curved):
        for t in runs(work):
            s, c = work.trial[work.surplus + n, t], work.c[n, t]
            work.trial[work.surplus + n, t] = s = where((c > s / 2) * (c < 2 * s), c, s)
            work.p_curved[n, t] = c - s
    gap = 0.0
    for k in range(work.inequalities):
        for t in runs(work):
            s, z = work.trial[k, t], work.z[k, t]
            inverse = 1 / s
            z = max(z + alpha * work.dz[k, t], max(kept * z, 1e-3 * mu * inverse))
            work.s[k, t], work.inverse_s[k, t], work.z[k, t] = s, inverse, z
            gap += real(work, t, s * z)
    return total(gap)


@inlined
def linearize_plants(work: Work) -> tuple[float, float]:
    """Step 2: h's derivatives and the residuals. Returns the primal and the dual infeasibility.

    The first is the worst plant's Σ|p|, relative to its scale. The second is the gradient of the
    Lagrangian, each entry times its unknown's range.
    """
    s, z, value = work.s, work.z, work.scratch_below
    primal = dual = 0.0
    for i in range(work.plants - 1, -1, -1):
        k, m, scale, p_sum = work.kink[i], work.minimum[i], work.flow_scale[i], 0.0
        for t in runs(work):
            pi, q, u = price_at(work, i, t), work.q_min[i, t] + s[work.q_lower + i, t], work.u[i, t]
            _differentiate(work, i, t, q, u)
            work.p[i, t] = u - q + MARGIN * scale - s[work.spill + i, t]
            p_sum += real(work, t, abs(work.p[i, t]))
            value[i, t] = value[work.below[i], t] + pi * work.h_u[i, t] + release_multiplier(work, i, t)
            residual = pi * work.h_q[i, t] + z[work.q_lower + i, t] - z[work.q_upper + i, t]
            span = min(work.q_max[i, t] - work.q_min[i, t], scale)
            dual += real(work, t, abs(residual - z[work.spill + i, t]) * span)
            if k >= 0:
                residual = pi * work.h_x[k, t] - work.x_price[k, t] + kinks.net(work, z, k, t)
                dual += real(work, t, abs(residual) * scale)
            if work.caps:
                p_sum += real(work, t, abs(work.p_curved[work.areas + i, t]) * (scale / work.cap_scale[i]))
            if m >= 0:
                work.p_release[m, t] = minima.residual(work, i, t)
                p_sum += real(work, t, abs(work.p_release[m, t]))
            if m >= 0 and work.shortfalls:
                residual = work.f_price[t] - z[work.release + m, t] - z[work.shortfall + m, t]
                dual += real(work, t, abs(residual) * max(work.u_min[m, t], s[work.shortfall + m, t]))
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
        kinks.set_price(work, i, t, u < curves.tailrace_max_flow_m3s)
    elif work.caps and work.has_circled and curves.tailrace_max_flow_m3s < np.inf:
        kinks.round_corner(work, i, t, curves, q, u)


@inlined
def release_multiplier(work: Work, i: int, t: int) -> Lanes:
    """What the inequalities that hold plant i's u would pay for more of it."""
    pay, k, m = work.z[work.spill + i, t], work.kink[i], work.minimum[i]
    if m >= 0:
        pay += work.z[work.release + m, t]
    return pay - work.z[work.x_beyond + k, t] + work.x_refund[k, t] if k >= 0 else pay


@inlined
def _storage_infeasibility(work: Work, value: Field) -> float:
    """A closing storage withholds water from its own month, and gives it to the next."""
    s, z, opening, dual = work.s, work.z, work.scratch_edges, 0.0
    for j in range(work.reservoirs):
        i, lower, upper = work.plant[j], work.r_lower + j, work.r_upper + j
        for t in runs(work):
            opening[t] = real(work, t, price_at(work, i, t) * work.h_r[j, t] / 2 + value[i, t] * work.rate[t])
        for t in runs(work):
            closing = price_at(work, i, t) * work.h_r[j, t] / 2 - value[i, t] * work.rate[t]
            residual = closing + opening[t + 1] + z[lower, t] - z[upper, t]
            dual += real(work, t, abs(residual) * (s[lower, t] + s[upper, t]))
    return total(dual)


@kernel
def advance(work: Work, alpha: float) -> None:
    """Step 8: put on trial the slacks `alpha` along ds."""
    for k in range(work.inequalities):
        for t in runs(work):
            work.trial[k, t] = work.s[k, t] + alpha * work.ds[k, t]


@inlined
def evaluate_plants(work: Work) -> Lanes:
    """Step 8: r, u and H from the slacks on trial. Returns the cost of the releases that are missed."""
    trial, cost = work.trial, 0.0
    for j in range(work.reservoirs):
        for t in runs(work):
            work.r[j, t + 1] = work.ceiling[j, t] - trial[work.r_upper + j, t]
    pass_down(work, work.r, work.u)
    for a in range(work.areas):
        for t in runs(work):
            work.H[a, t] = 0.0
    for i in range(work.plants):
        curves, a, m = curves_of(work, i), work.area[i], work.minimum[i]
        for t in runs(work):
            work.u[i, t] += work.n[i, t]
            r, q = mean_storage(work, i, t), work.q_min[i, t] + trial[work.q_lower + i, t]
            if work.caps:
                work.H[a, t] += caps.evaluate(work, i, t, curves, r, q)
            else:
                work.H[a, t] += generation_mw(curves, r, q, work.u[i, t])
            if m >= 0:
                cost += real(work, t, work.f_price[t] * max(work.u_min[m, t] - max(work.u[i, t], 0.0), 0.0))
    return cost


@inlined
def merit_change(work: Work, mu: float) -> tuple[float, float]:
    """Step 8: as the kernels of that name, but without the cost of the supply."""
    rise = slope = 0.0
    for i in range(work.plants if work.kinks else 0):
        for t in runs(work) if work.kink[i] >= 0 else range(0):
            rise += real(work, t, kinks.charge(work, i, t))
    for k in range(work.shortfall, work.shortfall + work.shortfalls):
        for t in runs(work):
            rise += real(work, t, work.f_price[t] * (work.trial[k, t] - work.s[k, t]))
            slope += real(work, t, work.f_price[t] * work.ds[k, t])
    for n in range(work.curved):  # what the trial takes on credit is charged at the multiplier
        for t in runs(work):
            z, p = work.z[work.surplus + n, t], work.p_curved[n, t]
            rise += real(work, t, z * (p - work.c[n, t] + work.trial[work.surplus + n, t]))
            slope += real(work, t, z * p)
    product = 1.0  # one logarithm serves many factors
    for k in range(work.inequalities):
        for t in runs(work):
            product *= 1 + real(work, t, work.trial[k, t] * work.inverse_s[k, t] - 1)
            if total((product < 1e-100) + (product > 1e100)) > 0:
                rise, product = rise - mu * np.log(product), 1.0
    return total(rise - mu * np.log(product)), total(slope)


@inlined
def cost_without_release(work: Work) -> float:
    cost = 0.0
    for m in range(work.shortfalls):
        for t in runs(work):
            cost += work.f_price[t] * max(work.u_min[m, t], 0.0)
    return total(cost)
