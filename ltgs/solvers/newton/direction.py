"""Kernels that reduce the Newton system to the storages, and recover the whole step from theirs.

They are steps 3, 5 and 7 of docs/algorithm.md, which derives them under "The Newton step".
"""

from ltgs.model.production import marginal_cost
from ltgs.solvers.newton import kinks
from ltgs.solvers.newton.compiled import Lanes, inlined, kernel, largest, total
from ltgs.solvers.newton.work import Work, cost_of, pass_down, real, runs, weight


@kernel
def condense(work: Work, theta: float) -> None:
    """Step 3: eliminate g and q, with the indefinite curvature scaled by θ. What is left is M, ρ and G."""
    inverse_rho, G_u_below = work.scratch_month, work.scratch_below
    for t in runs(work):
        inverse_rho[t] = 1 / weight(work, work.surplus, t) + 1 / _g_curvature(work, t)
        work.kappa[t] = 1 / inverse_rho[t]
    for i in range(work.plants - 1, -1, -1):
        j, k, below = work.reservoir[i], work.kink[i], work.below[i]
        for t in runs(work):
            pi, h_q, h_u, h_qu = work.z[work.surplus, t], work.h_q[i, t], work.h_u[i, t], work.h_qu[i, t]
            M_uu = _tamed(-pi * work.h_uu[i, t], theta)
            if k >= 0:
                _, dx_du, _ = kinks.pivot(work, k, t)
                h_u, h_qu = h_u + dx_du * work.h_x[k, t], h_qu - dx_du * work.kink_slope[k]
                M_uu += dx_du * weight(work, work.x_lower + k, t)
            w_v = weight(work, work.spill + i, t)
            # Q = own + w_v and c_u = tail - w_v. Along q = u the coupling is convex, and θ spares that part.
            coupling = -pi * h_qu
            tail = theta * coupling
            own = weight(work, work.q_lower + i, t) + weight(work, work.q_upper + i, t)
            own += 2 * (1 - theta) * max(coupling, 0.0) - pi * work.h_qq[i, t]
            inverse_Q = 1 / (own + w_v)
            dq_du = (w_v - tail) * inverse_Q
            M_uu += (w_v * (own + 2 * tail) - tail * tail) * inverse_Q
            work.inverse_Q[i, t], work.dq_du[i, t] = inverse_Q, dq_du
            work.dv_du[i, t] = (own + tail) * inverse_Q
            work.M_uu_below[i, t] = work.M_uu_below[below, t] + M_uu
            G_u_below[i, t] = G_u_below[below, t] + h_u + dq_du * h_q
            inverse_rho[t] += h_q * h_q * inverse_Q
            if j >= 0:
                c_r = -theta * pi * work.h_rq[j, t]
                work.dq_dr[j, t] = dq_dr = -c_r * inverse_Q
                work.M_ru[j, t] = c_r * dq_du
                work.M_rr[j, t] = _tamed(-pi * work.h_rr[j, t], theta) + c_r * dq_dr
                G_r, through = work.h_r[j, t] + dq_dr * h_q, G_u_below[i, t] * work.rate[t]
                work.G_open[j, t], work.G_close[j, t] = G_r / 2 + through, G_r / 2 - through
    for t in runs(work):
        work.rho[t] = 1 / inverse_rho[t]


@kernel
def right_hand_side(work: Work, mu: float, second_order: float) -> None:
    """Steps 5 and 7: b_r, for the step that aims each s·z at μ less `second_order` times the last ds·dz."""
    y, b_u_below, opening = work.y, work.scratch_below, work.scratch_edges
    for k in range(work.inequalities):
        for t in runs(work):
            y[k, t] = (
                (mu - second_order * work.ds[k, t] * work.dz[k, t]) * work.inverse_s[k, t] if mu else 0.0
            )
    for t in runs(work):
        by_e = y[work.surplus, t] / weight(work, work.surplus, t)
        work.price[t] = work.kappa[t] * (by_e + _g_gradient(work, t) / _g_curvature(work, t))
        work.beta[t] = 0.0
    for i in range(work.plants - 1, -1, -1):
        k, v = work.kink[i], work.spill + i
        for t in runs(work):
            by_v = y[v, t] - weight(work, v, t) * work.p[i, t]
            by_q = work.price[t] * work.h_q[i, t] + y[work.q_lower + i, t] - y[work.q_upper + i, t]
            b_u = work.price[t] * work.h_u[i, t] + work.dv_du[i, t] * by_v + work.dq_du[i, t] * by_q
            if k >= 0:
                _, dx_du, _ = kinks.pivot(work, k, t)
                b_u += dx_du * kinks.b_x(work, k, t, work.price[t]) - y[work.x_beyond + k, t]
            work.b_q[i, t] = by_q - by_v
            b_u_below[i, t] = b_u_below[work.below[i], t] + b_u
            work.beta[t] += work.h_q[i, t] * (by_q - by_v) * work.inverse_Q[i, t]
    for j in range(work.reservoirs):
        i = work.plant[j]
        for t in runs(work):
            mean = (work.price[t] * work.h_r[j, t] + work.dq_dr[j, t] * work.b_q[i, t]) / 2
            through, shared = b_u_below[i, t] * work.rate[t], work.rho[t] * work.beta[t]
            opening[t] = real(work, t, mean + through - shared * work.G_open[j, t])
            work.b_r[j, t + 1] = mean - through - shared * work.G_close[j, t]
        for t in runs(work):
            work.b_r[j, t + 1] += opening[t + 1] + y[work.r_lower + j, t] - y[work.r_upper + j, t]


@kernel
def slack_step(work: Work) -> None:
    """Steps 5 and 7: ds from dr."""
    ds, dr, price_fall = work.ds, work.dr, work.scratch_month
    pass_down(work, dr, work.du)
    for t in runs(work):
        dH = work.beta[t]
        for j in range(work.reservoirs):
            dH += work.G_open[j, t] * dr[j, t] + work.G_close[j, t] * dr[j, t + 1]
            ds[work.r_lower + j, t], ds[work.r_upper + j, t] = dr[j, t + 1], -dr[j, t + 1]
        price_fall[t] = work.rho[t] * dH
        pi = work.price[t] - price_fall[t]
        ds[work.thermal, t] = (pi - _g_gradient(work, t)) / _g_curvature(work, t)
        ds[work.surplus, t] = (work.y[work.surplus, t] - pi) / weight(work, work.surplus, t)
    for i in range(work.plants):
        j, k = work.reservoir[i], work.kink[i]
        for t in runs(work):
            own = (work.b_q[i, t] - price_fall[t] * work.h_q[i, t]) * work.inverse_Q[i, t]
            if j >= 0:
                own += work.dq_dr[j, t] * (dr[j, t] + dr[j, t + 1]) / 2
            dq = own + work.dq_du[i, t] * work.du[i, t]
            ds[work.q_lower + i, t], ds[work.q_upper + i, t] = dq, -dq
            ds[work.spill + i, t] = work.dv_du[i, t] * work.du[i, t] - own + work.p[i, t]
            if k >= 0:
                inverse_X, dx_du, rest = kinks.pivot(work, k, t)
                own = kinks.b_x(work, k, t, work.price[t] - price_fall[t]) * inverse_X
                ds[work.x_lower + k, t] = own + dx_du * work.du[i, t]
                ds[work.x_beyond + k, t] = own - rest * work.du[i, t]


@kernel
def multiplier_step(work: Work) -> tuple[float, float, float, float, float]:
    """Steps 5 and 7: dz from ds. Returns the fields of `loop.Direction`."""
    s_fall = z_fall = ds_z = ds_dz = ds_by_s = 0.0
    for k in range(work.inequalities):
        for t in runs(work):
            z, ds = work.z[k, t], work.ds[k, t]
            ratio = ds * work.inverse_s[k, t]
            work.dz[k, t] = dz = work.y[k, t] - z - z * ratio
            s_fall, z_fall = max(s_fall, real(work, t, -ratio)), max(z_fall, real(work, t, -dz / z))
            ds_z += real(work, t, ds * z)
            ds_dz += real(work, t, ds * dz)
            ds_by_s += real(work, t, ratio)
    return largest(s_fall), largest(z_fall), total(ds_z), total(ds_dz), total(ds_by_s)


@inlined
def _g_curvature(work: Work, t: int) -> Lanes:
    return 2 * work.a + weight(work, work.thermal, t)


@inlined
def _g_gradient(work: Work, t: int) -> Lanes:
    return marginal_cost(cost_of(work), work.s[work.thermal, t]) - work.y[work.thermal, t]


@inlined
def _tamed(curvature: Lanes, theta: float) -> Lanes:
    return max(curvature, theta * curvature)
