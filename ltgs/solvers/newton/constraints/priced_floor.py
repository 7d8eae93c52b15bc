"""The priced floor: a lower limit on the closing storage in hm³, which may be missed at a price.

lower_limit.py has the algebra, and constraint.py says what each method does. The limited quantity is the
storage above its hard lower bound, which is the slack of that bound.
"""

from typing import Any

import numpy as np

from ltgs._jit import Lanes, inlined
from ltgs.model.problem import Problem
from ltgs.solvers.newton.constraints import lower_limit
from ltgs.solvers.newton.constraints.constraint import Pair, PlantMask
from ltgs.solvers.newton.state.core import Core


class PricedFloor(lower_limit.LowerLimit):
    @classmethod
    def plants_with(cls, problem: Problem) -> PlantMask | None:
        if problem.priced_floors is None:
            return None
        is_above_bound = problem.priced_floors.storage_hm3 > problem.storage_floor_hm3
        return is_above_bound.any(axis=0) & problem.plants.is_reservoir

    @classmethod
    def other_sizes(cls, problem: Problem, count: int) -> dict[str, int]:
        return {"shortfalls": count}

    def load(self, work: Core, problem: Problem, positions: Any) -> None:
        floors, plants, stages = problem.priced_floors, problem.plants, slice(problem.stage_count)
        assert floors
        above_bound = np.maximum(floors.storage_hm3 - problem.storage_floor_hm3, 0).T[positions]
        self.scale = (plants.storage_max_hm3 - plants.storage_min_hm3)[positions]
        # A floor on the hard bound would repeat that bound. Such stages get a floor far below it.
        self.limit[:, stages] = np.where(above_bound > 0, above_bound, -self.scale[:, None])
        self.f_price[:, stages] = price = np.outer(floors.price_per_hm3[positions], problem.weight)
        work.data.penalty_without_water += (price * above_bound).sum()

    @inlined
    def place_slacks(self, work: Core, i: int, t: int, mu: Lanes) -> Lanes:
        lower_limit.place_slacks(self, work, i, t, mu, work.trial.s[_bound_row(work, i), t])
        return mu

    @inlined
    def storage_price(self, work: Core, i: int, t: int, price: Lanes) -> Lanes:
        return price + lower_limit.multiplier(self, work, i, t)

    @inlined
    def linearize(self, work: Core, i: int, t: int, infeasibility: Pair, price: Lanes) -> Pair:
        primal_hm3, dual = lower_limit.infeasibility(self, work, i, t, work.iterate.s[_bound_row(work, i), t])
        return infeasibility[0] + primal_hm3 * work.data.rate[t], infeasibility[1] + dual

    @inlined
    def storage_curvature(self, work: Core, i: int, t: int, curvature: Lanes) -> Lanes:
        return curvature + lower_limit.curvature(self, work, i, t)

    @inlined
    def storage_right_hand_side(self, work: Core, i: int, t: int, b_r: Lanes) -> Lanes:
        return b_r + lower_limit.right_hand_side(self, work, i, t)

    @inlined
    def recover_step(self, work: Core, i: int, t: int, price_fall: Lanes) -> Lanes:
        lower_limit.recover_step(self, work, i, t, work.direction.ds[_bound_row(work, i), t])
        return price_fall

    @inlined
    def evaluate(self, work: Core, i: int, t: int, totals: Pair, r: Lanes, q: Lanes) -> Pair:
        h, cost = totals
        return h, cost + lower_limit.cost(self, work, i, t, work.trial.s[_bound_row(work, i), t])

    @inlined
    def merit_change(self, work: Core, i: int, t: int, change: Pair) -> Pair:
        return lower_limit.merit_change(self, work, i, t, change)

    @inlined
    def least_storage(self, work: Core, i: int, t: int, r: float) -> float:
        hard_bound = work.data.floor.scalar[work.data.reservoir[i], t]
        return max(r, hard_bound + self.limit.scalar[self.number[i], t])


@inlined
def _bound_row(work: Core, i: int) -> int:
    """Return the number of the inequality that is plant i's hard lower bound on storage."""
    return work.r_lower + work.data.reservoir[i]
