"""What the general-purpose solvers share: the form (7) in units that suit them, and a start."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltgs.model import water_balance
from ltgs.model.problem import Problem
from ltgs.model.production import Array


class Form:
    """Ax = b and the bounds on x, with storage in m³/s·month so that every entry of A is near ±1."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.unit = np.repeat([problem.hm3_per_m3s.mean(), 1.0, 1.0], problem.inflow_m3s.size)
        matrix, self.right = water_balance.equalities(problem)
        self.matrix = sparse.csr_array(matrix @ sparse.diags_array(self.unit))
        self._bounds = water_balance.bounds(problem)
        self.lower, self.upper = (bound / self.unit for bound in self._bounds)

    def start(self) -> Array:
        """Full reservoirs passing the natural flow."""
        bounds, flow = self.problem.bounds, self.problem.natural_inflow_m3s
        discharge = np.clip(flow, bounds.discharge_min_m3s, bounds.discharge_max_m3s)
        return np.r_[self.upper[: flow.size], discharge.ravel(), np.maximum(flow - discharge, 0).ravel()]

    def schedule(self, x: Array) -> Array:
        """Storage in hm³, discharge and spill, stacked, from a vector that begins with x."""
        values = np.clip(x[: len(self.unit)] * self.unit, *self._bounds)
        return values.reshape(3, *self.problem.inflow_m3s.shape)

    def answer(self, x: Array, fall_per_m3s: Array | None) -> dict[str, Any]:
        """The arrays of a `Solution`, given the fall in the objective per unit of each entry of b."""
        arrays = dict(zip(("storage_hm3", "discharge_m3s", "spill_m3s"), self.schedule(x), strict=True))
        if fall_per_m3s is not None:
            fall = fall_per_m3s[: len(self.right)].reshape(self.problem.inflow_m3s.shape)
            arrays["water_value_per_hm3"] = fall / self.problem.hm3_per_m3s[:, None]
        return arrays


def area_sums(problem: Problem, area: NDArray[np.int64]) -> sparse.csr_array:
    """The matrix that sums a flattened array (months, items) into (months, areas), given each item's area."""
    member = np.arange(problem.area_demand_mw.shape[1])[:, None] == area
    return sparse.csr_array(sparse.kron(sparse.eye_array(problem.months), 1.0 * member, "csr"))
