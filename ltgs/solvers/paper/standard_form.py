"""Section 4.1 of the paper: the problem in the standard form (8), and a primal-dual point of it.

    minimize f(x)  subject to  Ax = b,  x + s = upper,  x ≥ 0,  s ≥ 0

Ax = b is the water balance. x stacks storage r, discharge q and spill v, each flattened month by month.
If the first month is split, each week is treated as a month, and its cost is weighted by its share of it.
"""

from typing import NamedTuple

import numpy as np

from ltgs.model import water_balance
from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Cost
from ltgs.solvers.paper.options import Options

# How far spill may go below 0, as a share of the plant's flow scale, which is about its peak natural flow.
_SPILL_RELAXATION = TOLERANCE / 100


class Point(NamedTuple):
    """An iterate, or a direction. Spill has no upper bound, so s and w are shorter than x and z."""

    x: Array  # the variables
    s: Array  # the slacks of their upper bounds
    y: Array  # the multipliers of Ax = b
    z: Array  # the multipliers of x ≥ 0
    w: Array  # the multipliers of the upper bounds

    @property
    def gap(self) -> float:
        """The complementarity gap."""
        return float(self.x @ self.z + self.s @ self.w)

    def moved(self, direction: "Point", primal_step: float, dual_step: float) -> "Point":
        return Point(
            self.x + primal_step * direction.x,
            self.s + primal_step * direction.s,
            self.y + dual_step * direction.y,
            self.z + dual_step * direction.z,
            self.w + dual_step * direction.w,
        )


class StandardForm:
    """The data of the standard form: `A`, its transpose `At`, `b` and `upper`.

    x is measured from its lower bounds. It leaves out the fixed variables, whose two bounds are equal.
    The paper gives neither the unit of storage nor the scale of the cost, and its iterates depend on both.

    Attributes:
        unit: the hm³ in one unit of storage in x.
        cost: the cost's coefficients, times the option `cost_scale`.
        weight: (months, 1): the factor on each month's cost, which is its discount.
        lower: (3, months, plants): the lower bounds of storage in hm³, discharge and spill.
        free: (3, months, plants): true for the variables that are in x.
        bounded: the slice of x that has upper bounds, which is storage and discharge.
        n: the number of complementarity products in the gap.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        matrix, right = water_balance.equalities(problem)
        lower, upper = water_balance.bounds(problem)
        self.problem = problem
        hm3_per_unit = {"m3": 1e-6, "hm3": 1.0, "m3s-month": problem.hm3_per_m3s.mean(), "km3": 1e3}
        self.unit = hm3_per_unit[options.storage_unit]
        self.cost = Cost(*(options.cost_scale * coefficient for coefficient in problem.cost))
        self.weight = problem.curve_weight[:, None]
        self.lower = lower.reshape(3, *problem.inflow_m3s.shape)
        if options.relax_spill:
            self.lower[2] -= _SPILL_RELAXATION * flow_scale_m3s(problem)
        self.free = upper.reshape(self.lower.shape) > self.lower
        units = np.repeat([self.unit, 1.0, 1.0], self.free.sum(axis=(1, 2)))  # of each entry of x
        self.A = matrix[:, np.flatnonzero(self.free)]
        self.A.data *= units[self.A.indices]  # scale each column by its variable's unit
        self.At = self.A.T.tocsr()
        self.b = right - matrix @ self.lower.ravel()
        self.bounded = slice(int(self.free[:2].sum()))
        self.upper = ((upper - lower)[self.free.ravel()] / units)[self.bounded]
        self.n = self.A.shape[1] + len(self.upper)

    def spread(self, x: Array) -> Array:
        """Return x in the shape (3, months, plants), with zero for the fixed variables."""
        full = np.zeros(self.free.shape)
        full[self.free] = x
        return full

    def padded(self, s: Array) -> Array:
        """Extend a vector over the bounded variables with zeros, to the length of x."""
        return np.concatenate((s, np.zeros(self.A.shape[1] - len(s))))

    def schedule(self, x: Array) -> Array:
        """Return storage in hm³, discharge and spill, in the shape (3, months, plants)."""
        above_lower = self.spread(x)
        above_lower[0] *= self.unit
        return self.lower + above_lower
