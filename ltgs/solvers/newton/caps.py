"""The cap on generation, capacity - h >= 0: "Caps" in docs/algorithm.md.

A capped plant earns its area's price less the cap's multiplier. Its slack may differ from capacity - h.
"""

from ltgs._jit import Lanes, inlined, where
from ltgs.model.production import Curves, derivatives, generation_mw
from ltgs.solvers.newton.work import MARGIN, Work, weight


@inlined
def condense(work: Work, i: int, t: int, G_r: Lanes, G_u: Lanes) -> Lanes:
    """Set φ, and add the cap's φ w GGᵀ to the plant's M. Returns what M_uu gains."""
    j, w = work.reservoir[i], weight(work, work.cap + i, t)
    work.phi[i, t], work.G_u[i, t] = 1 / (1 + _sigma(work, i, t) * w), G_u
    stiffness = work.phi[i, t] * w
    if j >= 0:
        work.G_r[j, t] = G_r
        work.M_ru[j, t] += stiffness * G_r * G_u
        work.M_rr[j, t] += stiffness * G_r * G_r
    return stiffness * G_u * G_u


@inlined
def guess(work: Work, i: int, t: int, unpriced_b_q: Lanes) -> Lanes:
    """The plant's price and the cap's ds, at the area's guessed price and with dr = 0. Returns the first."""
    k, phi = work.cap + i, work.phi[i, t]
    price = work.price[work.area[i], t] - work.y[k, t]
    room = work.p_curved[work.areas + i, t] - work.h_q[i, t] * unpriced_b_q * work.inverse_Q[i, t]
    work.ds_cap[i, t] = phi * (room - _sigma(work, i, t) * price)
    work.plant_price[i, t] = phi * (price + weight(work, k, t) * room)
    return work.plant_price[i, t]


@inlined
def step(work: Work, i: int, t: int, price_fall: Lanes) -> Lanes:
    """Set the cap's ds. Returns the fall in the plant's price, given that in the area's."""
    j, k, phi = work.reservoir[i], work.cap + i, work.phi[i, t]
    dh = work.G_u[i, t] * work.du[i, t]
    if j >= 0:
        dh += work.G_r[j, t] * (work.dr[j, t] + work.dr[j, t + 1]) / 2
    work.ds[k, t] = work.ds_cap[i, t] + phi * (_sigma(work, i, t) * price_fall - dh)
    return phi * (price_fall + weight(work, k, t) * dh)


@inlined
def _sigma(work: Work, i: int, t: int) -> Lanes:
    return work.h_q[i, t] * work.h_q[i, t] * work.inverse_Q[i, t]


@inlined
def evaluate(work: Work, i: int, t: int, curves: Curves, r: Lanes, q: Lanes) -> Lanes:
    """The cap's true value on trial. Returns h.

    Where the slack is too small to absorb the error of linearizing h, and the plant spills, q absorbs it.
    """
    trial, u, capacity = work.trial, work.u[i, t], work.capacity[i, t] + MARGIN * work.cap_scale[i]
    lower, upper, spill = work.q_lower + i, work.q_upper + i, work.spill + i
    error = capacity - generation_mw(curves, r, q, u) - trial[work.cap + i, t]
    dq, room = error / work.h_q[i, t], min(min(trial[lower, t], trial[upper, t]), trial[spill, t])
    dq = where((abs(error) > trial[work.cap + i, t] / 2) * (abs(dq) < room / 2), dq, 0.0)
    trial[lower, t] += dq
    trial[upper, t] -= dq
    trial[spill, t] -= dq
    h = generation_mw(curves, r, q + dq, u)
    work.c[work.areas + i, t] = capacity - h
    return h


@inlined
def discharge_at(curves: Curves, capacity: Lanes, r: Lanes, q: Lanes, u: Lanes, most: Lanes) -> Lanes:
    """Where h reaches the capacity, by Newton's method from q. As h is concave in q, it ends below."""
    for _ in range(3):
        h = derivatives(curves, r, q, u)
        q = max(min(q + (capacity - h.h) / max(h.q, 1e-100), most), 0.0)
    return q
