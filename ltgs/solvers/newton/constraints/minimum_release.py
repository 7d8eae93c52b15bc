"""The minimum release u - u_min + f >= 0. See "Minimum releases" in docs/algorithm.md.

If a missed release has a price, the shortfall f >= 0 is an unknown with that cost. Otherwise the minimum is
hard, and f is a constant: zero, relaxed by `MARGIN`. constraint.py says what each method does.
"""

from typing import Any

import numpy as np

from ltgs._jit import Batched, Lanes, Size, inlined
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.newton.constraints.constraint import Constraint, Pair, PlantMask, Triple
from ltgs.solvers.newton.state.core import Core, weight
from ltgs.solvers.newton.state.inequalities import MARGIN, Inequalities
from ltgs.solvers.newton.state.stage_layout import masked


class MinimumRelease(Constraint):
    shortfalls = Size()  # `count` if a missed release has a price, and otherwise 0
    release = Inequalities("count")  # u - u_min + f >= 0
    shortfall = Inequalities("shortfalls")  # f >= 0

    u_min = Batched("count", "padded_months")  # in m³/s
    f_price = Batched("padded_months")  # the discounted cost of missing 1 m³/s for the month
    p = Batched("count", "padded_months")  # the residual c - s of the first inequality

    @classmethod
    def plants_with(cls, problem: Problem) -> PlantMask | None:
        # If missing the minimum costs nothing, it has no effect.
        if not problem.limits or problem.release_shortfall_per_hm3 == 0:
            return None
        return problem.bounds.release_min_m3s.any(axis=0)

    @classmethod
    def other_sizes(cls, problem: Problem, count: int) -> dict[str, int]:
        return {"shortfalls": count if problem.release_shortfall_per_hm3 else 0}

    def load(self, work: Core, problem: Problem, positions: Any) -> None:
        months, u_min = slice(problem.months), problem.bounds.release_min_m3s.T[positions]
        # A minimum of zero would repeat the bound on spill. Such months get a minimum far below zero.
        self.u_min[:, months] = np.where(u_min > 0, u_min, -work.data.flow_scale[self.applies > 0, None])
        if price_per_hm3 := problem.release_shortfall_per_hm3:
            self.f_price[months] = price_per_hm3 * problem.hm3_per_m3s * problem.discount
            work.data.penalty_without_water += self.f_price[months] @ u_min.sum(axis=0)

    def raise_to_hard_minimum(self, release: Array) -> None:
        if not self.shortfalls:
            release[self.applies > 0] = np.maximum(release[self.applies > 0], self.u_min)

    @inlined
    def place_slacks(self, work: Core, i: int, t: int, mu: float) -> float:
        m, s, scale = self.number[i], work.trial.s, work.data.flow_scale[i]
        above_minimum = work.trial.u[i, t] - self.u_min[m, t]
        if self.shortfalls:
            offset = min(mu / self.f_price[t], scale)
            s[self.release + m, t] = max(above_minimum, 0.0) + offset
            s[self.shortfall + m, t] = max(-above_minimum, 0.0) + offset
        else:
            s[self.release + m, t] = max(above_minimum, 0.03 * scale)
        return mu

    @inlined
    def release_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        return price + work.iterate.z[self.release + self.number[i], t]

    @inlined
    def linearize(self, work: Core, i: int, t: int, infeasibility: Pair, price: Lanes) -> Pair:
        primal, dual = infeasibility
        m, s, z = self.number[i], work.iterate.s, work.iterate.z
        f = s[self.shortfall + m, t] if self.shortfalls else MARGIN * work.data.flow_scale[i]
        self.p[m, t] = p = work.trial.u[i, t] - self.u_min[m, t] + f - s[self.release + m, t]
        if self.shortfalls:
            residual = self.f_price[t] - z[self.release + m, t] - z[self.shortfall + m, t]
            dual += masked(work, t, abs(residual) * max(self.u_min[m, t], f))
        return primal + masked(work, t, abs(p)), dual

    @inlined
    def condense_release(self, work: Core, i: int, t: int, terms: Triple) -> Triple:
        M_uu, h_u, h_qu = terms
        m = self.number[i]
        _, to_slack, _ = _eliminate_f(self, work, m, t)
        return M_uu + to_slack * weight(work, self.release + m, t), h_u, h_qu

    @inlined
    def right_hand_side(self, work: Core, i: int, t: int, b_u: Lanes, price: Lanes) -> Lanes:
        _, to_slack, to_f = _eliminate_f(self, work, self.number[i], t)
        b_release, f_gradient = _right_hand_terms(self, work, self.number[i], t)
        return b_u + (to_slack * b_release + to_f * f_gradient)

    @inlined
    def recover_step(self, work: Core, i: int, t: int, price_fall: Lanes) -> Lanes:
        m, ds, du = self.number[i], work.direction.ds, work.direction.du[i, t]
        inverse_pivot, to_slack, to_f = _eliminate_f(self, work, m, t)
        b_release, f_gradient = _right_hand_terms(self, work, m, t)
        df_at_fixed_u = (b_release - f_gradient) * inverse_pivot
        ds[self.release + m, t] = df_at_fixed_u + to_slack * du + self.p[m, t]
        if self.shortfalls:
            ds[self.shortfall + m, t] = df_at_fixed_u - to_f * du
        return price_fall

    @inlined
    def evaluate(self, work: Core, i: int, t: int, totals: Pair, r: Lanes, q: Lanes) -> Pair:
        h, cost = totals
        missed = max(self.u_min[self.number[i], t] - max(work.trial.u[i, t], 0.0), 0.0)
        return h, cost + masked(work, t, self.f_price[t] * missed)

    @inlined
    def merit_change(self, work: Core, i: int, t: int, change: Pair) -> Pair:
        rise, slope = change
        if self.shortfalls:
            k = self.shortfall + self.number[i]
            rise += masked(work, t, self.f_price[t] * (work.trial.s[k, t] - work.iterate.s[k, t]))
            slope += masked(work, t, self.f_price[t] * work.direction.ds[k, t])
        return rise, slope

    @inlined
    def least_release(self, work: Core, i: int, t: int, u: float) -> float:
        return max(u, self.u_min.scalar[self.number[i], t])


@inlined
def _eliminate_f(minimum: MinimumRelease, work: Core, m: int, t: int) -> Triple:
    """Return 1 over f's pivot, and the shares of an extra release that raise the slack and lower f."""
    if not minimum.shortfalls:
        return 0.0, 1.0, 0.0
    w_release, w_shortfall = weight(work, minimum.release + m, t), weight(work, minimum.shortfall + m, t)
    inverse_pivot = 1 / (w_release + w_shortfall)
    return inverse_pivot, w_shortfall * inverse_pivot, w_release * inverse_pivot


@inlined
def _right_hand_terms(minimum: MinimumRelease, work: Core, m: int, t: int) -> Pair:
    """Return y - w p of the release's inequality, and the barrier function's derivative in f."""
    y, k = work.system.y, minimum.release + m
    f_gradient = minimum.f_price[t] - y[minimum.shortfall + m, t] if minimum.shortfalls else 0.0
    return y[k, t] - weight(work, k, t) * minimum.p[m, t], f_gradient
