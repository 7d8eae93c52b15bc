"""Reducing the plants' part of the Newton system to the storages, and recovering their step from that.

These are steps 3, 5 and 7 of docs/algorithm.md, which derives them under "The Newton step". The kernels of
`quadratic` and `areas` call them in the order in which they stand here. `ranks` is a parameter so that the
first can give it as a constant.
"""

from ltgs._jit import LANES, Lanes, inlined, kernel, largest, total, where
from ltgs.solvers.newton import caps, kinks, minima
from ltgs.solvers.newton.work import Work, pass_down, price_at, real, runs, weight


@inlined
def condense_plants(work: Work, theta: float, ranks: int) -> None:
    """Step 3: eliminate q, with the indefinite curvature scaled by θ. Leaves M and G, and adds to `give`."""
    for i in range(work.plants - 1, -1, -1):
        j, k, m, area = work.reservoir[i], work.kink[i], work.minimum[i], work.area[i]
        for t in runs(work):
            pi, h_q, h_u, h_qu = price_at(work, i, t), work.h_q[i, t], work.h_u[i, t], work.h_qu[i, t]
            M_uu = _tamed(-pi * work.h_uu[i, t], theta)
            if k >= 0:
                _, dx_du, rest = kinks.pivot(work, k, t)
                h_u, h_qu = h_u + dx_du * work.h_x[k, t], h_qu - dx_du * work.kink_slope[k]
                M_uu += rest * weight(work, work.x_beyond + k, t)
            if m >= 0:
                M_uu += minima.pivot(work, m, t)[1] * weight(work, work.release + m, t)
            w_v = weight(work, work.spill + i, t)
            # Q = own + w_v and c_u = tail - w_v. Along q = u the coupling is convex, and θ spares that part.
            coupling = -pi * h_qu
            tail = theta * coupling
            own = weight(work, work.q_lower + i, t) + weight(work, work.q_upper + i, t)
            own += 2 * (1 - theta) * max(coupling, 0.0) - max(pi, 0.0) * work.h_qq[i, t]
            inverse_Q = 1 / (own + w_v)
            dq_du = (w_v - tail) * inverse_Q
            M_uu += (w_v * (own + 2 * tail) - tail * tail) * inverse_Q
            work.inverse_Q[i, t], work.dq_du[i, t] = inverse_Q, dq_du
            work.dv_du[i, t] = (own + tail) * inverse_Q
            G_r, G_u, phi = 0.0, h_u + dq_du * h_q, 1.0
            if j >= 0:
                c_r = -theta * pi * work.h_rq[j, t]
                work.dq_dr[j, t] = dq_dr = -c_r * inverse_Q
                work.M_ru[j, t] = c_r * dq_du
                work.M_rr[j, t] = _tamed(-pi * work.h_rr[j, t], theta) + c_r * dq_dr
                G_r = work.h_r[j, t] + dq_dr * h_q
            if work.caps:
                M_uu += caps.condense(work, i, t, G_r, G_u)
                phi = work.phi[i, t]
            work.M_uu_below[i, t] = work.M_uu_below[work.below[i], t] + M_uu
            work.give[area, t] += phi * h_q * h_q * inverse_Q
            for a in range(ranks):
                _add_to_G(work, a, i, t, phi * (a == area), G_r, G_u)


@inlined
def _add_to_G(work: Work, a: int, i: int, t: int, share: Lanes, G_r: Lanes, G_u: Lanes) -> None:
    """Plant i's turn in the gradient of area a's H, to which it brings a `share` of its own."""
    first, j = a * work.places, work.reservoir[i]
    G_u_below = work.G_u_below[first + work.below[i], t] + share * G_u
    work.G_u_below[first + i, t] = G_u_below
    if j >= 0:
        row, mean, through = a * work.reservoirs + j, share * G_r / 2, G_u_below * work.rate[t]
        work.G_open[row, t], work.G_close[row, t] = mean + through, mean - through


@inlined
def aim(work: Work, mu: float, second_order: float) -> None:
    """Steps 5 and 7: y, for the step that aims each s·z at μ less `second_order` times the last ds·dz."""
    for k in range(work.inequalities):
        for t in runs(work):
            work.y[k, t] = (
                (mu - second_order * work.ds[k, t] * work.dz[k, t]) * work.inverse_s[k, t] if mu else 0.0
            )


@inlined
def gather_plants(work: Work) -> None:
    """The right-hand sides of q, and of u summed down to the sea, at the guessed prices. Adds to β."""
    y, b_u_below = work.y, work.scratch_below
    for i in range(work.plants - 1, -1, -1):
        k, m, v, a = work.kink[i], work.minimum[i], work.spill + i, work.area[i]
        for t in runs(work):
            price, by_v = work.price[a, t], y[v, t] - weight(work, v, t) * work.p[i, t]
            if work.caps:
                price = caps.guess(work, i, t, y[work.q_lower + i, t] - y[work.q_upper + i, t] - by_v)
            by_q = price * work.h_q[i, t] + y[work.q_lower + i, t] - y[work.q_upper + i, t]
            b_u = price * work.h_u[i, t] + work.dv_du[i, t] * by_v + work.dq_du[i, t] * by_q
            if k >= 0:
                _, dx_du, _ = kinks.pivot(work, k, t)
                b_u += dx_du * kinks.b_x(work, k, t, price) - y[work.x_beyond + k, t] + work.x_refund[k, t]
            if m >= 0:
                b_u += minima.b_u(work, m, t)
            work.b_q[i, t] = by_q - by_v
            b_u_below[i, t] = b_u_below[work.below[i], t] + b_u
            work.beta[a, t] += work.h_q[i, t] * (by_q - by_v) * work.inverse_Q[i, t]


@inlined
def gather_reservoirs(work: Work, ranks: int) -> None:
    """b_r, from what `gather_plants` has left."""
    b_u_below, opening = work.scratch_below, work.scratch_edges
    for j in range(work.reservoirs):
        i = work.plant[j]
        for t in runs(work):
            mean = (_guessed_price(work, i, t) * work.h_r[j, t] + work.dq_dr[j, t] * work.b_q[i, t]) / 2
            through = b_u_below[i, t] * work.rate[t]
            by_open, by_close = mean + through, mean - through
            for a in range(ranks):
                shared, row = work.rho[a, t] * work.beta[a, t], a * work.reservoirs + j
                by_open -= shared * work.G_open[row, t]
                by_close -= shared * work.G_close[row, t]
            opening[t], work.b_r[j, t + 1] = real(work, t, by_open), by_close
        for t in runs(work):
            work.b_r[j, t + 1] += opening[t + 1] + work.y[work.r_lower + j, t] - work.y[work.r_upper + j, t]


@inlined
def storage_step(work: Work) -> None:
    """From dr: du, the storages' ds, and ρ (β + Gᵀdr) in `price_fall`."""
    ds, dr = work.ds, work.dr
    pass_down(work, dr, work.du)
    for j in range(work.reservoirs):
        for t in runs(work):
            ds[work.r_lower + j, t], ds[work.r_upper + j, t] = dr[j, t + 1], -dr[j, t + 1]
    for a in range(work.areas):
        for t in runs(work):
            excess, first = work.beta[a, t], a * work.reservoirs
            for j in range(work.reservoirs if a < work.ranks else 0):
                excess += work.G_open[first + j, t] * dr[j, t] + work.G_close[first + j, t] * dr[j, t + 1]
            work.price_fall[a, t] = work.rho[a, t] * excess


@inlined
def plant_step(work: Work) -> None:
    """The plants' ds, once the prices are known."""
    ds, dr = work.ds, work.dr
    for i in range(work.plants):
        j, k, m = work.reservoir[i], work.kink[i], work.minimum[i]
        for t in runs(work):
            fall, du = work.price_fall[work.area[i], t], work.du[i, t]
            if work.caps:
                fall = caps.step(work, i, t, fall)
            own = (work.b_q[i, t] - fall * work.h_q[i, t]) * work.inverse_Q[i, t]
            if j >= 0:
                own += work.dq_dr[j, t] * (dr[j, t] + dr[j, t + 1]) / 2
            dq = own + work.dq_du[i, t] * du
            ds[work.q_lower + i, t], ds[work.q_upper + i, t] = dq, -dq
            ds[work.spill + i, t] = work.dv_du[i, t] * du - own + work.p[i, t]
            if k >= 0:
                inverse_X, dx_du, rest = kinks.pivot(work, k, t)
                own = kinks.b_x(work, k, t, _guessed_price(work, i, t) - fall) * inverse_X
                ds[work.x_lower + k, t], ds[work.x_beyond + k, t] = own + dx_du * du, own - rest * du
                ds[work.x_upper + k, t] = -ds[work.x_lower + k, t]
            if m >= 0:
                minima.step(work, m, t, du)


@kernel
def multiplier_step(work: Work) -> tuple[float, float, float, float, float]:
    """Steps 5 and 7: dz from ds. Returns the fields of `loop.Direction`."""
    s_fall = z_fall = ds_z = ds_dz = ds_by_s = 0.0
    for k in range(work.inequalities):
        for t in runs(work):
            z, ds = work.z[k, t], work.ds[k, t]
            ratio = ds * work.inverse_s[k, t]
            work.dz[k, t] = dz = work.y[k, t] - z - z * ratio
            if t + LANES > work.months:  # a branch, as masking every run would show in the time
                z, ds, dz = where(real(work, t, 1.0), z, 1.0), real(work, t, ds), real(work, t, dz)
                ratio = real(work, t, ratio)
            s_fall, z_fall = max(s_fall, -ratio), max(z_fall, -dz / z)
            ds_z += ds * z
            ds_dz += ds * dz
            ds_by_s += ratio
    return largest(s_fall), largest(z_fall), total(ds_z), total(ds_dz), total(ds_by_s)


@inlined
def _guessed_price(work: Work, i: int, t: int) -> Lanes:
    return work.plant_price[i, t] if work.caps else work.price[work.area[i], t]


@inlined
def _tamed(curvature: Lanes, theta: float) -> Lanes:
    return max(curvature, theta * curvature)
