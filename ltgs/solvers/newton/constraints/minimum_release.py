"""The minimum release: a lower limit on the release u in m³/s, which is either hard or priced.

lower_limit.py has the algebra, and constraint.py says what each method does.
"""

from typing import Any

import numpy as np

from ltgs._jit import Lanes, inlined
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.newton.constraints import lower_limit
from ltgs.solvers.newton.constraints.constraint import Pair, PlantMask, Triple
from ltgs.solvers.newton.state.core import Core


class MinimumRelease(lower_limit.LowerLimit):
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
        stages, u_min = slice(problem.stage_count), problem.bounds.release_min_m3s.T[positions]
        self.scale = work.data.flow_scale[self.applies > 0]
        # A minimum of zero would repeat the bound on spill. Such stages get a minimum far below zero.
        self.limit[:, stages] = np.where(u_min > 0, u_min, -self.scale[:, None])
        if price_per_hm3 := problem.release_shortfall_per_hm3:
            self.f_price[:, stages] = price = price_per_hm3 * problem.hm3_per_m3s * problem.weight
            work.data.penalty_without_water += price @ u_min.sum(axis=0)

    def raise_to_hard_minimum(self, release: Array) -> None:
        if not self.shortfalls:
            release[self.applies > 0] = np.maximum(release[self.applies > 0], self.limit)

    @inlined
    def place_slacks(self, work: Core, i: int, t: int, mu: Lanes) -> Lanes:
        lower_limit.place_slacks(self, work, i, t, mu, work.trial.u[i, t])
        return mu

    @inlined
    def release_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        return price + lower_limit.multiplier(self, work, i, t)

    @inlined
    def linearize(self, work: Core, i: int, t: int, infeasibility: Pair, price: Lanes) -> Pair:
        primal, dual = lower_limit.infeasibility(self, work, i, t, work.trial.u[i, t])
        return infeasibility[0] + primal, infeasibility[1] + dual

    @inlined
    def condense_release(self, work: Core, i: int, t: int, terms: Triple) -> Triple:
        M_uu, h_u, h_qu = terms
        return M_uu + lower_limit.curvature(self, work, i, t), h_u, h_qu

    @inlined
    def right_hand_side(self, work: Core, i: int, t: int, b_u: Lanes, price: Lanes) -> Lanes:
        return b_u + lower_limit.right_hand_side(self, work, i, t)

    @inlined
    def recover_step(self, work: Core, i: int, t: int, price_fall: Lanes) -> Lanes:
        lower_limit.recover_step(self, work, i, t, work.direction.du[i, t])
        return price_fall

    @inlined
    def evaluate(self, work: Core, i: int, t: int, totals: Pair, r: Lanes, q: Lanes) -> Pair:
        h, cost = totals
        return h, cost + lower_limit.cost(self, work, i, t, max(work.trial.u[i, t], 0.0))

    @inlined
    def merit_change(self, work: Core, i: int, t: int, change: Pair) -> Pair:
        return lower_limit.merit_change(self, work, i, t, change)

    @inlined
    def least_release(self, work: Core, i: int, t: int, u: float) -> float:
        return max(u, self.limit.scalar[self.number[i], t])
