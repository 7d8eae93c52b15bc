"""The kink of a falling tailrace curve, stated as a smooth constraint. See "Kinks" in docs/algorithm.md.

The tailrace level is held constant beyond the release u_held, so the generation h has a kink there. If the
level is falling at u_held, the kink attracts the optimum, and Newton's method would jump back and forth
across it. So the curve is continued along its tangent, and a term in a new unknown x >= max(u - u_held, 0)
cancels the extra generation. constraint.py says what each method does.
"""

from typing import Any

import numpy as np

from ltgs._jit import Batched, Field, Floats, Lanes, inlined, where
from ltgs.model.caching import cached_until_edited
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem
from ltgs.model.production import Array, slope
from ltgs.solvers.newton.constraints.constraint import Constraint, Pair, PlantMask, Triple
from ltgs.solvers.newton.state.core import Core, area_price, discharge, weight
from ltgs.solvers.newton.state.inequalities import Inequalities
from ltgs.solvers.newton.state.stage_layout import masked


class TailraceKink(Constraint):
    lower = Inequalities("count")  # x >= 0
    upper = Inequalities("count")  # a bound above any release, for stages in which nothing else limits x
    beyond = Inequalities("count")  # x - (u - u_held) >= 0

    u_held = Floats("count")
    h_qu_drop = Floats("count")  # by how much h_qu falls at the kink

    h_x = Batched("count", "padded_stages")
    x_gradient = Batched("count", "padded_stages")  # the cost's derivative in x, at the iterate's prices
    x_price = Batched("count", "padded_stages")  # the extra price of x: see `_extra_price`
    u_refund = Batched("count", "padded_stages")  # `x_price` beyond the kink, where more u lowers the penalty
    guessed_price = Batched("count", "padded_stages")  # the plant's, kept from the right-hand side

    @classmethod
    def plants_with(cls, problem: Problem) -> PlantMask | None:
        drops = _h_qu_drops(problem.plants)
        return None if drops is None else drops > 0

    def load(self, work: Core, problem: Problem, positions: Any) -> None:
        self.u_held = problem.plants.curves.tailrace_max_flow_m3s[positions]
        self.h_qu_drop = np.asarray(_h_qu_drops(problem.plants))[positions]

    @inlined
    def place_slacks(self, work: Core, i: int, t: int, mu: Lanes) -> Lanes:
        n, s = self.number[i], work.trial.s
        beyond_kink = work.trial.u[i, t] - self.u_held[n]
        s[self.lower + n, t] = x = max(beyond_kink, 0.0) + self.u_held[n] / 2
        s[self.beyond + n, t] = x - beyond_kink
        # This exceeds any release, by the definition of the flow scale in `flow_scale_m3s`.
        s[self.upper + n, t] = work.data.flow_scale[i] * (1 + 100 * work.data.rate[t])
        return mu

    @inlined
    def release_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        n = self.number[i]
        return price - work.iterate.z[self.beyond + n, t] + self.u_refund[n, t]

    @inlined
    def linearize(self, work: Core, i: int, t: int, infeasibility: Pair, price: Lanes) -> Pair:
        """Also change h's derivatives to those of the continued curve."""
        primal, dual = infeasibility
        n, q = self.number[i], discharge(work, i, t)
        is_before = work.trial.u[i, t] < self.u_held[n]
        continuation = where(is_before, 0.0, self.h_qu_drop[n])
        work.linearization.h_u[i, t] += continuation * q
        work.linearization.h_qu[i, t] += continuation
        self.h_x[n, t] = h_x = -self.h_qu_drop[n] * q
        self.x_price[n, t] = x_price = _extra_price(self, work, i, t, price)
        self.u_refund[n, t] = where(is_before, 0.0, x_price)
        self.x_gradient[n, t] = x_gradient = x_price - price * h_x
        residual = _x_terms(self, work.iterate.z, n, t) - x_gradient
        return primal, dual + masked(work, t, abs(residual) * work.data.flow_scale[i])

    @inlined
    def condense_release(self, work: Core, i: int, t: int, terms: Triple) -> Triple:
        M_uu, h_u, h_qu = terms
        n = self.number[i]
        _, dx_du, one_minus_dx_du = _eliminate_x(self, work, n, t)
        M_uu += one_minus_dx_du * weight(work, self.beyond + n, t)
        return M_uu, h_u + dx_du * self.h_x[n, t], h_qu - dx_du * self.h_qu_drop[n]

    @inlined
    def right_hand_side(self, work: Core, i: int, t: int, b_u: Lanes, price: Lanes) -> Lanes:
        n = self.number[i]
        self.guessed_price[n, t] = price
        _, dx_du, _ = _eliminate_x(self, work, n, t)
        b_x = _b_x(self, work, n, t, price)
        return b_u + (dx_du * b_x - work.system.y[self.beyond + n, t] + self.u_refund[n, t])

    @inlined
    def recover_step(self, work: Core, i: int, t: int, price_fall: Lanes) -> Lanes:
        n, ds, du = self.number[i], work.direction.ds, work.direction.du[i, t]
        inverse_pivot, dx_du, one_minus_dx_du = _eliminate_x(self, work, n, t)
        dx_at_fixed_u = _b_x(self, work, n, t, self.guessed_price[n, t] - price_fall) * inverse_pivot
        dx = dx_at_fixed_u + dx_du * du
        ds[self.lower + n, t], ds[self.upper + n, t] = dx, -dx
        ds[self.beyond + n, t] = dx_at_fixed_u - one_minus_dx_du * du
        return price_fall

    @inlined
    def merit_change(self, work: Core, i: int, t: int, change: Pair) -> Pair:
        """Charge the trial point for any growth in x's distance above its least value."""
        rise, cost_slope = change
        n, s, trial = self.number[i], work.iterate.s, work.trial.s
        lower, beyond = self.lower + n, self.beyond + n
        growth = min(trial[lower, t], trial[beyond, t]) - min(s[lower, t], s[beyond, t])
        return rise + masked(work, t, self.x_gradient[n, t] * growth), cost_slope


@cached_until_edited(
    "discharge_max_m3s",
    "curves.k",
    "curves.tailrace",
    "curves.tailrace_max_flow_m3s",
    "curves.head_loss_fraction",
)
def _h_qu_drops(plants: Plants) -> Array | None:
    """Return the fall in h_qu at each plant's kink, or None if no plant has a kink that attracts.

    It is zero unless the plant has turbines and its tailrace falls at u_held by more than a rounding error.
    """
    curves = plants.curves
    u_held = np.where(curves.tailrace_max_flow_m3s < np.inf, curves.tailrace_max_flow_m3s, 0.0)
    fall = -slope(curves.tailrace, u_held)
    attracts = (fall * u_held > 1e-9) & (plants.discharge_max_m3s > 0)
    drops = np.maximum(attracts * fall * curves.k * (1 - curves.head_loss_fraction), 0.0)
    return drops if drops.any() else None


@inlined
def _extra_price(kink: TailraceKink, work: Core, i: int, t: int, price: Lanes) -> Lanes:
    """Return the price of a penalty on x - max(u - u_held, 0), which keeps x near that least value.

    A larger x misstates h's slope in u. The plant's own price holds x down, but that price is zero where
    water is free, and may be negative under a binding cap. So x pays at least the cap's multiplier for the
    generation that it takes back, and μ per flow scale on top.
    """
    n = kink.number[i]
    mu = work.iterate.s[kink.upper + n, t] * work.iterate.z[kink.upper + n, t]
    cap_multiplier = area_price(work, i, t) - price
    return mu / work.data.flow_scale[i] - max(cap_multiplier - price, 0.0) * kink.h_x[n, t]


@inlined
def _eliminate_x(kink: TailraceKink, work: Core, n: int, t: int) -> Triple:
    """Return 1/X for x's pivot X, then λ = dx/du, and then 1 - λ without cancellation."""
    w_bounds = weight(work, kink.lower + n, t) + weight(work, kink.upper + n, t)
    w_beyond = weight(work, kink.beyond + n, t)
    inverse_pivot = 1 / (w_bounds + w_beyond)
    return inverse_pivot, w_beyond * inverse_pivot, w_bounds * inverse_pivot


@inlined
def _b_x(kink: TailraceKink, work: Core, n: int, t: int, price: Lanes) -> Lanes:
    """Return the right-hand side of x's equation, if the plant's generation has the given price."""
    return price * kink.h_x[n, t] - kink.x_price[n, t] + _x_terms(kink, work.system.y, n, t)


@inlined
def _x_terms(kink: TailraceKink, multipliers: Field, n: int, t: int) -> Lanes:
    """Return Σ multiplier · ∂c/∂x over the three inequalities."""
    return multipliers[kink.lower + n, t] + multipliers[kink.beyond + n, t] - multipliers[kink.upper + n, t]
