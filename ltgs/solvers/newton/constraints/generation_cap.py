"""The cap on generation, capacity - h >= 0. See "Caps" in docs/algorithm.md.

A problem caps all of its plants or none, so row i belongs to plant i. A capped plant earns its area's price
less the cap's multiplier. The cap's weight w is huge where it binds, so it is applied after the discharge q
has been eliminated, through σ = h_q²/Q and φ = 1/(1 + σw). constraint.py says what each method does.
"""

from typing import Any

import numpy as np

from ltgs._jit import Batched, Floats, Lanes, inlined, where
from ltgs.model.evaluate import power_scale_mw
from ltgs.model.problem import Problem
from ltgs.model.production import Curves, derivatives, generation_mw, slope
from ltgs.solvers.newton.constraints.constraint import Constraint, Pair, PlantMask
from ltgs.solvers.newton.state.core import Core, discharge, weight
from ltgs.solvers.newton.state.inequalities import MARGIN, Inequalities
from ltgs.solvers.newton.state.problem_data import curves_of
from ltgs.solvers.newton.state.stage_layout import masked, stage_mean

_LARGEST_CAP = 1000  # times the plant's full output. A larger cap would only bring rounding errors.


class GenerationCap(Constraint):
    rows = Inequalities("count", nonlinear=True)

    capacity = Batched("count", "padded_stages")  # in MW
    scale = Floats("count")  # the plant's full output in MW, to which tolerances are relative

    phi = Batched("count", "padded_stages")  # φ: the share of a change in h that the cap lets through
    G_u = Batched("count", "padded_stages")  # the gradient of the plant's h, before it is scaled by φ
    G_r = Batched("count", "padded_stages")
    price = Batched("count", "padded_stages")  # the guess at the plant's new generation price
    ds_at_guess = Batched("count", "padded_stages")  # the cap's ds at the guessed price, if dr were zero
    kink_side = Batched("count", "padded_stages")  # where recent iterates lay: -1 before the kink, 1 beyond

    @classmethod
    def plants_with(cls, problem: Problem) -> PlantMask | None:
        return np.ones(len(problem.plants), dtype=bool) if problem.cap_generation else None

    def load(self, work: Core, problem: Problem, positions: Any) -> None:
        bounds = problem.bounds
        q_min, q_max = bounds.discharge_min_m3s.T[positions], bounds.discharge_max_m3s.T[positions]
        capacity = bounds.capacity_mw.T[positions]
        # A cap of zero has no interior. So it closes the turbines instead, and closed turbines need no cap.
        q_max = np.where(capacity > 0, q_max, q_min)
        work.data.set_discharge_bounds(q_min, q_max)
        self.scale = power_scale_mw(problem)[positions]
        full = self.scale[:, None]
        self.capacity[:, : work.stages] = np.where(q_max > 0, np.minimum(capacity, _LARGEST_CAP * full), full)

    @inlined
    def place_slacks(self, work: Core, i: int, t: int, mu: Lanes) -> Lanes:
        k = self.rows + i
        work.trial.s[k, t] = max(work.trial.c[k - work.first_nonlinear, t], 0.1 * self.scale[i])
        return mu

    @inlined
    def generation_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        return price - work.iterate.z[self.rows + i, t]

    @inlined
    def linearize(self, work: Core, i: int, t: int, infeasibility: Pair, price: Lanes) -> Pair:
        primal, dual = infeasibility
        if work.iterate.has_cycled:
            _smooth_rising_kink(self, work, i, t, price)
        p = work.linearization.p_nonlinear[self.rows + i - work.first_nonlinear, t]
        return primal + masked(work, t, abs(p) * (work.data.flow_scale[i] / self.scale[i])), dual

    @inlined
    def condense_generation(self, work: Core, i: int, t: int, terms: Pair, G_r: Lanes, G_u: Lanes) -> Pair:
        """Add φ w GGᵀ to the plant's M."""
        M_uu, _ = terms
        j, w = work.data.reservoir[i], weight(work, self.rows + i, t)
        phi = 1 / (1 + _sigma(work, i, t) * w)
        self.phi[i, t], self.G_u[i, t], phi_w = phi, G_u, phi * w
        if j >= 0:
            self.G_r[i, t] = G_r
            work.system.M_ru[j, t] += phi_w * G_r * G_u * work.data.rate[t]
            work.system.M_rr[j, t] += phi_w * G_r * G_r
        return M_uu + phi_w * G_u * G_u, phi

    @inlined
    def guess_price(self, work: Core, i: int, t: int, price: Lanes, unpriced_b_q: Lanes) -> Lanes:
        k, phi, linearization = self.rows + i, self.phi[i, t], work.linearization
        price -= work.system.y[k, t]
        p = linearization.p_nonlinear[k - work.first_nonlinear, t]
        ds_at_no_price = p - linearization.h_q[i, t] * unpriced_b_q * work.system.inverse_Q[i, t]
        self.ds_at_guess[i, t] = phi * (ds_at_no_price - _sigma(work, i, t) * price)
        self.price[i, t] = phi * (price + weight(work, k, t) * ds_at_no_price)
        return self.price[i, t]

    @inlined
    def recall_guessed_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        return self.price[i, t]

    @inlined
    def recover_step(self, work: Core, i: int, t: int, price_fall: Lanes) -> Lanes:
        j, k, phi, direction = work.data.reservoir[i], self.rows + i, self.phi[i, t], work.direction
        dh = self.G_u[i, t] * direction.du[i, t]
        if j >= 0:
            dh += self.G_r[i, t] * stage_mean(work, direction.dr, j, t)
        direction.ds[k, t] = self.ds_at_guess[i, t] + phi * (_sigma(work, i, t) * price_fall - dh)
        return phi * (price_fall + weight(work, k, t) * dh)

    @inlined
    def evaluate(self, work: Core, i: int, t: int, totals: Pair, r: Lanes, q: Lanes) -> Pair:
        """Store the cap's true value.

        Linearizing h leaves an error. If the cap's slack is too small to absorb it, and the plant spills,
        the discharge is moved so as to cancel it.
        """
        h, cost = totals
        k, s, capacity = self.rows + i, work.trial.s, self.capacity[i, t] + MARGIN * self.scale[i]
        lower, upper, spill = work.q_lower + i, work.q_upper + i, work.spill + i
        error = capacity - h - s[k, t]
        dq, room = error / work.linearization.h_q[i, t], min(min(s[lower, t], s[upper, t]), s[spill, t])
        dq = where((abs(error) > s[k, t] / 2) * (abs(dq) < room / 2), dq, 0.0)
        s[lower, t] += dq
        s[upper, t] -= dq
        s[spill, t] -= dq
        h = generation_mw(curves_of(work.data, i), r, q + dq, work.trial.u[i, t])
        work.trial.c[k - work.first_nonlinear, t] = capacity - h
        return h, cost

    @inlined
    def permits(self, work: Core, i: int, t: int, allowed: bool, u: float, h: float, old_h: float) -> bool:
        """Refuse a head at which even the minimum discharge generates above the cap."""
        return allowed and not h > max(self.capacity.scalar[i, t] + MARGIN * self.scale[i], old_h)


@inlined
def discharge_at_cap(curves: Curves, capacity: Lanes, r: Lanes, q: Lanes, u: Lanes, q_max: Lanes) -> Lanes:
    """Return the discharge, up to `q_max`, at which h reaches the capacity, by Newton's method from q.

    As h is concave in q, the result never generates above the capacity.
    """
    for _ in range(3):
        h = derivatives(curves, r, q, u)
        q = max(min(q + (capacity - h.h) / max(h.q, 1e-100), q_max), 0.0)
    return q


@inlined
def _sigma(work: Core, i: int, t: int) -> Lanes:
    h_q = work.linearization.h_q[i, t]
    return h_q * h_q * work.system.inverse_Q[i, t]


@inlined
def _smooth_rising_kink(cap: GenerationCap, work: Core, i: int, t: int, price: Lanes) -> None:
    """Blend h's derivatives on the two sides of the flow u_held, beyond which a rising tailrace is constant.

    Such a kink attracts the optimum only where the plant's price is negative: the cap binds at the minimum
    discharge, and the plant spills to lower its head. See "Kinks" in docs/algorithm.md. The blend's width is
    the change in u that uses a tenth of the cap's slack, so it shrinks as the iteration converges. It stays
    far above the rounding error in u, which would otherwise show as dual infeasibility.
    """
    curves, linearization = curves_of(work.data, i), work.linearization
    u_held, q, u = curves.tailrace_max_flow_m3s, discharge(work, i, t), work.trial.u[i, t]
    if not u_held < np.inf:
        return
    h_qu_jump = curves.k * (1 - curves.head_loss_fraction) * slope(curves.tailrace, u_held)
    width = max(0.1 * work.iterate.s[cap.rows + i, t] / (h_qu_jump * q), MARGIN * work.data.flow_scale[i])
    radius = np.sqrt((u - u_held) * (u - u_held) + width * width)
    side = (u - u_held) / radius  # a smooth version of the sign of u - u_held
    attracts = (price < 0) * (h_qu_jump * q > 0) * (h_qu_jump > 0)
    correction = where(attracts, h_qu_jump * (side + where(u < u_held, 1.0, -1.0)) / 2, 0.0)
    linearization.h_u[i, t] += correction * q
    linearization.h_qu[i, t] += correction
    # The blend's exact curvature has the factor 1 - side². That vanishes just off the kink, and the step
    # would overshoot. So one `side` is replaced by its running mean over the recent iterates.
    curvature = h_qu_jump * q * (1 - side * cap.kink_side[i, t]) / (2 * radius)
    linearization.h_uu[i, t] += where(attracts, curvature, 0.0)
    cap.kink_side[i, t] = where(attracts, (cap.kink_side[i, t] + side) / 2, 0.0)
