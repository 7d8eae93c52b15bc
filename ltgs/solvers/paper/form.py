"""Section 4.1: the problem in the standard form (8), and a point of it."""

from typing import NamedTuple

import numpy as np

from ltgs.model import water_balance
from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Cost
from ltgs.solvers.paper.options import Options

_RELAXATION = TOLERANCE / 100


class Point(NamedTuple):
    """An iterate, or a direction. Spill has no upper bound, so s and w are shorter than x and z."""

    x: Array
    s: Array
    y: Array
    z: Array
    w: Array

    @property
    def gap(self) -> float:
        return float(self.x @ self.z + self.s @ self.w)

    def moved(self, by: "Point", primal: float, dual: float) -> "Point":
        return Point(
            self.x + primal * by.x,
            self.s + primal * by.s,
            self.y + dual * by.y,
            self.z + dual * by.z,
            self.w + dual * by.w,
        )


class Form:
    """Ax = b, x[bounded] + s = upper and x, s ≥ 0.

    x is [r q v] less its lower bounds, without the fixed variables, which have no interior. Storage
    is in units of `unit` hm³, and `cost` is scaled: the paper fixes neither, and its path depends on both.
    """

    def __init__(self, problem: Problem, options: Options) -> None:
        matrix, right = water_balance.equalities(problem)
        lower, upper = water_balance.bounds(problem)
        self.problem = problem
        self.unit = {"m3": 1e-6, "hm3": 1.0, "m3s-month": problem.hm3_per_m3s.mean(), "km3": 1e3}[
            options.storage_unit
        ]
        self.cost = Cost(*(options.cost_scale * coefficient for coefficient in problem.cost))
        self.discount = problem.discount[:, None]
        self.lower = lower.reshape(3, *problem.inflow_m3s.shape)
        if options.relax_spill:
            self.lower[2] -= _RELAXATION * flow_scale_m3s(problem)
        self.free = upper.reshape(self.lower.shape) > self.lower
        units = np.repeat([self.unit, 1.0, 1.0], self.free.sum(axis=(1, 2)))  # of each entry of x
        self.A = matrix[:, np.flatnonzero(self.free)]
        self.A.data *= units[self.A.indices]
        self.At = self.A.T.tocsr()
        self.b = right - matrix @ self.lower.ravel()
        self.bounded = slice(int(self.free[:2].sum()))
        self.upper = ((upper - lower)[self.free.ravel()] / units)[self.bounded]
        self.n = self.A.shape[1] + len(self.upper)

    def spread(self, x: Array) -> Array:
        """x in the shape (3, months, plants), with zero for the fixed variables."""
        full = np.zeros(self.free.shape)
        full[self.free] = x
        return full

    def padded(self, s: Array) -> Array:
        """A vector over the bounded variables, made as long as x with zeros."""
        return np.concatenate((s, np.zeros(self.A.shape[1] - len(s))))

    def schedule(self, x: Array) -> Array:
        """Storage in hm³, discharge and spill."""
        above = self.spread(x)
        above[0] *= self.unit
        return self.lower + above
