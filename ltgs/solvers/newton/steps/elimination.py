"""Reducing the Newton system to the storages: its matrix (step 3) and its right-hand side (steps 5 and 7).

"The Newton step" in docs/algorithm.md derives the formulas, and state/newton_system.py has the shapes.
`hydro_areas` equals `work.hydro_areas`. It is a parameter so that the paper's model can pass the constant 1,
which removes a loop.
"""

from ltgs._jit import Lanes, inlined
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.state.core import weight
from ltgs.solvers.newton.state.stage_layout import (
    batches,
    closing,
    for_stage,
    is_whole,
    set_closing,
    sum_over_children,
)
from ltgs.solvers.newton.workspace import Workspace, generation_price


@inlined
def condense_plants(work: Workspace, common_theta: float, hydro_areas: int) -> None:
    """Step 3: eliminate each plant's discharge q. Set M and G, and add Σ h_q²/Q to `supply_slope`.

    The terms that can make the matrix indefinite are scaled by θ, which is between 0 and 1.
    """
    data, h, system = work.data, work.linearization, work.system
    for i in range(work.plants - 1, -1, -1):  # from the sea upstream, for the sums over the plants below
        j, area = data.reservoir[i], data.area[i]
        for t in batches(work):
            theta = for_stage(work, common_theta, work.tree.theta, t)
            price, h_q = generation_price(work, i, t), h.h_q[i, t]
            M_uu = _scale_if_negative(-price * h.h_uu[i, t], theta)
            M_uu, h_u, h_qu = constraints.condense_release(work, i, t, (M_uu, h.h_u[i, t], h.h_qu[i, t]))

            # The spill's weight w_v can be huge, so it is kept apart: Q = Q_rest + w_v, c_u = c_rest - w_v.
            # A positive coupling is convex along q = u, and θ leaves that part of it unscaled.
            w_v, coupling = weight(work, work.spill + i, t), -price * h_qu
            c_rest = theta * coupling
            Q_rest = weight(work, work.q_lower + i, t) + weight(work, work.q_upper + i, t)
            Q_rest += 2 * (1 - theta) * max(coupling, 0.0) - max(price, 0.0) * h.h_qq[i, t]
            inverse_Q = 1 / (Q_rest + w_v)
            dq_du = (w_v - c_rest) * inverse_Q
            M_uu += (w_v * (Q_rest + 2 * c_rest) - c_rest * c_rest) * inverse_Q  # w_v - c_u²/Q, expanded
            system.inverse_Q[i, t], system.dq_du[i, t] = inverse_Q, dq_du
            system.dv_du[i, t] = (Q_rest + c_rest) * inverse_Q

            G_r, G_u = 0.0, h_u + dq_du * h_q
            if j >= 0:
                c_r = -theta * price * h.h_rq[j, t]
                system.dq_dr[j, t] = dq_dr = -c_r * inverse_Q
                system.M_ru[j, t] = c_r * dq_du * data.rate[t]
                system.M_rr[j, t] = _scale_if_negative(-price * h.h_rr[j, t], theta) + c_r * dq_dr
                G_r = h.h_r[j, t] + dq_dr * h_q
            M_uu, phi = constraints.condense_generation(work, i, t, (M_uu, 1.0), G_r, G_u)
            rate = data.rate[t]
            system.M_uu_below[i, t] = system.M_uu_below[data.below[i], t] + M_uu * rate * rate
            system.supply_slope[area, t] += phi * h_q * h_q * inverse_Q
            for a in range(hydro_areas):
                _set_G(work, a, i, t, phi * (a == area), G_r, G_u)


@inlined
def _scale_if_negative(curvature: Lanes, theta: Lanes) -> Lanes:
    return max(curvature, theta * curvature)


@inlined
def _set_G(work: Workspace, a: int, i: int, t: int, share: Lanes, G_r: Lanes, G_u: Lanes) -> None:
    """Set plant i's entries in the gradient of area a's generation, which has `share` of the plant's."""
    system, first, j = work.system, a * work.plants_and_sea, work.data.reservoir[i]
    G_u_below = system.G_u_below[first + work.data.below[i], t] + share * G_u
    system.G_u_below[first + i, t] = G_u_below
    if j >= 0:
        row, head_term, release_term = a * work.reservoirs + j, share * G_r / 2, G_u_below * work.data.rate[t]
        system.G_open[row, t], system.G_close[row, t] = head_term + release_term, head_term - release_term


@inlined
def set_y(work: Workspace, mu: float, second_order: float) -> None:
    """Set y = (μ - second_order · ds · dz)/s, with the last ds and dz. If μ is 0, so is y."""
    ds, dz, inverse_s = work.direction.ds, work.direction.dz, work.iterate.inverse_s
    for k in range(work.inequalities):
        for t in batches(work):
            correction = for_stage(work, second_order, work.tree.second_order, t) * ds[k, t] * dz[k, t]
            target = for_stage(work, mu, work.tree.mu, t) - correction
            work.system.y[k, t] = target * inverse_s[k, t] if mu else 0.0


@inlined
def plant_right_hand_sides(work: Workspace) -> None:
    """Set b_q at the guessed prices, and add the plants' part to β.

    The right-hand side of the release, summed over the plants below, is left in `work.scratch_below`.
    """
    data, h, system = work.data, work.linearization, work.system
    y, b_u_below = system.y, work.scratch_below
    for i in range(work.plants - 1, -1, -1):
        a, spill = data.area[i], work.spill + i
        for t in batches(work):
            y_lower, y_upper = y[work.q_lower + i, t], y[work.q_upper + i, t]
            spill_term = y[spill, t] - weight(work, spill, t) * h.p_spill[i, t]
            price = constraints.guess_price(work, i, t, system.price[a, t], y_lower - y_upper - spill_term)
            discharge_term = price * h.h_q[i, t] + y_lower - y_upper
            b_u = price * h.h_u[i, t] + system.dv_du[i, t] * spill_term + system.dq_du[i, t] * discharge_term
            b_u = constraints.right_hand_side(work, i, t, b_u, price)
            system.b_q[i, t] = b_q = discharge_term - spill_term
            b_u_below[i, t] = b_u_below[data.below[i], t] + b_u
            system.beta[a, t] += h.h_q[i, t] * b_q * system.inverse_Q[i, t]


@inlined
def storage_right_hand_side(work: Workspace, hydro_areas: int) -> None:
    """Set b_r, the right-hand side of the reduced system. `plant_right_hand_sides` must have run before.

    The terms of each stage's opening storages go to its parent, by way of `work.scratch_opening`.
    """
    system, b_u_below, opening_term = work.system, work.scratch_below, work.scratch_opening
    for j in range(work.reservoirs):
        i = work.data.plant[j]
        for t in batches(work):
            price = constraints.recall_guessed_price(work, i, t, system.price[work.data.area[i], t])
            head_term = (price * work.linearization.h_r[j, t] + system.dq_dr[j, t] * system.b_q[i, t]) / 2
            release_term = b_u_below[i, t] * work.data.rate[t]
            b_open, b_close = head_term + release_term, head_term - release_term
            for a in range(hydro_areas):
                rho_beta, row = system.rho[a, t] * system.beta[a, t], a * work.reservoirs + j
                b_open -= rho_beta * system.G_open[row, t]
                b_close -= rho_beta * system.G_close[row, t]
            b_close += system.y[work.r_lower + j, t] - system.y[work.r_upper + j, t]
            opening_term[j, t] = b_open
            set_closing(system.b_r, j, t, constraints.storage_right_hand_side(work, i, t, b_close))
    if is_whole(work):
        join_right_hand_sides(work)


@inlined
def join_right_hand_sides(work: Workspace) -> None:
    """Complete b_r with the terms of each stage's children."""
    b_r = work.system.b_r
    for j in range(work.reservoirs):
        for t in batches(work):
            set_closing(b_r, j, t, closing(b_r, j, t) + sum_over_children(work, work.scratch_opening, j, t))
