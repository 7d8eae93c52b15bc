"""The water balance and the bounds in the scaled units that all the baselines use, and a starting point.

This is the paper's form (7): Ax = b with bounds on x. x stacks storage, discharge and spill, each flattened
month by month.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ltgs.model import water_balance
from ltgs.model.problem import Problem
from ltgs.model.production import Array


class ScaledForm:
    """`matrix` @ x = `right`, and `lower` ≤ x ≤ `upper`.

    Storage is in m³/s·month, so that every nonzero entry of the matrix is near ±1. Multiplying x by `unit`
    gives hm³ and m³/s.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.unit = np.repeat([problem.hm3_per_m3s.mean(), 1.0, 1.0], problem.inflow_m3s.size)
        matrix, self.right = water_balance.equalities(problem)
        self.matrix = sparse.csr_array(matrix @ sparse.diags_array(self.unit))
        self._bounds = water_balance.bounds(problem)
        self.lower, self.upper = (bound / self.unit for bound in self._bounds)

    def start(self) -> Array:
        """Return the x in which the reservoirs stay full and every plant releases its natural flow."""
        bounds, flow = self.problem.bounds, self.problem.natural_inflow_m3s
        discharge = np.clip(flow, bounds.discharge_min_m3s, bounds.discharge_max_m3s)
        return np.r_[self.upper[: flow.size], discharge.ravel(), np.maximum(flow - discharge, 0).ravel()]

    def schedule(self, x: Array) -> Array:
        """Return storage in hm³, discharge and spill, as (3, months, plants) and clipped to their bounds.

        `x` may end with a solver's further variables, which are ignored.
        """
        values = np.clip(x[: len(self.unit)] * self.unit, *self._bounds)
        return values.reshape(3, *self.problem.inflow_m3s.shape)

    def answer(self, x: Array, fall_per_m3s: Array | None) -> dict[str, Any]:
        """Return the schedule and the water values as keyword arguments of `Solution`.

        `fall_per_m3s` is the fall in the objective per m³/s of inflow, for each row of the water balance.
        """
        arrays = dict(zip(("storage_hm3", "discharge_m3s", "spill_m3s"), self.schedule(x), strict=True))
        if fall_per_m3s is not None:
            fall = fall_per_m3s[: len(self.right)].reshape(self.problem.inflow_m3s.shape)
            arrays["water_value_per_hm3"] = fall / self.problem.hm3_per_m3s[:, None]
        return arrays
