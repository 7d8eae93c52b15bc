"""The scheduling problem as a program for SciPy's SLSQP, with exact first derivatives.

SLSQP works best without fixed variables, and with variables, constraints and a cost of about 1 in size.
Its variables are called z here, and x is the schedule in the units of `ScaledForm`.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ltgs.model.problem import Problem
from ltgs.model.production import Array, Cost, derivatives, marginal_cost, monthly_cost, thermal_mw
from ltgs.solvers.baselines.linear_terms import mean_storage_matrix, month_sums
from ltgs.solvers.baselines.scaled_form import ScaledForm


class ScaledProgram:
    """The arguments of `scipy.optimize.minimize`, over the variables 0 ≤ z ≤ `upper`.

    z holds the entries of x that are not fixed, each measured from its lower bound in units of its plant's
    typical flow. A linear cost term has a kink where hydro meets demand. If the cost has one, z ends with a
    variable for each month's shortfall of hydro below demand, and the linear term applies to those variables.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.form = problem, ScaledForm(problem)
        form, plants = self.form, problem.plants
        flow_scale = 1 + np.maximum(plants.discharge_max_m3s, np.abs(problem.natural_inflow_m3s).mean(axis=0))
        self._row_scale = np.tile(flow_scale, problem.stage_count)
        self._free = form.lower < form.upper
        self._z_scale = np.tile(self._row_scale, 3)[self._free]
        self._free_count = len(self._z_scale)
        self._shortfall_count = shortfalls = problem.stage_count if problem.cost.linear else 0
        self._power_scale = 1 + np.abs(problem.demand_mw).max()
        self._quadratic_cost, self._weight = Cost(problem.cost.quadratic, 0.0), problem.curve_weight
        self._shortfall_price = problem.cost.linear * self._power_scale * self._weight[:shortfalls]

        z = (form.start() - form.lower)[self._free] / self._z_scale
        thermal = self._thermal(z)
        self.start = np.r_[z, thermal[:shortfalls] / self._power_scale]
        self.upper = np.r_[(form.upper - form.lower)[self._free] / self._z_scale, np.full(shortfalls, np.inf)]
        # A month's mean cost at the start, with thermal generation raised to about 1% of the peak demand.
        typical_cost = monthly_cost(problem.cost, np.maximum(thermal, 0.01 * self._power_scale)).mean()
        self._cost_scale = typical_cost or 1.0

    def x(self, z: Array) -> Array:
        x = self.form.lower.copy()
        x[self._free] += z[: self._free_count] * self._z_scale
        return x

    def objective(self, z: Array) -> float:
        quadratic = self._weight * monthly_cost(self._quadratic_cost, self._thermal(z))
        return (quadratic.sum() + self._shortfall_price @ z[self._free_count :]) / self._cost_scale

    def gradient(self, z: Array) -> Array:
        slope = self._weight * marginal_cost(self._quadratic_cost, self._thermal(z))
        quadratic = -slope @ self._hydro_jacobian(z)
        return np.r_[quadratic, self._shortfall_price] / self._cost_scale

    def constraints(self) -> list[dict[str, Any]]:
        """Return the water balance, and hydro + shortfall ≥ demand if z has shortfalls."""
        form, free_count, shortfalls = self.form, self._free_count, self._shortfall_count
        matrix = np.zeros((len(form.right), len(self.start)))
        free_columns = form.matrix[:, self._free].toarray()
        matrix[:, :free_count] = free_columns * self._z_scale / self._row_scale[:, None]
        right = (form.right - form.matrix @ form.lower) / self._row_scale
        water = {"type": "eq", "fun": lambda z: matrix @ z - right, "jac": lambda _: matrix}
        if not shortfalls:
            return [water]

        def surplus(z: Array) -> Array:
            return z[free_count:] + (self._hydro(z) - self.problem.demand_mw) / self._power_scale

        def surplus_jacobian(z: Array) -> Array:
            return np.c_[self._hydro_jacobian(z).toarray() / self._power_scale, np.eye(shortfalls)]

        return [water, {"type": "ineq", "fun": surplus, "jac": surplus_jacobian}]

    def fall_per_m3s(self, multipliers: Array) -> Array:
        """Convert SLSQP's multipliers to the fall in cost per m³/s of inflow, by month and plant."""
        return -multipliers[: len(self._row_scale)] * self._cost_scale / self._row_scale

    def _hydro(self, z: Array) -> Array:
        return self.problem.generation_mw(*self.form.schedule(self.x(z))).sum(axis=1)

    def _thermal(self, z: Array) -> Array:
        return thermal_mw(self.problem.demand_mw, self._hydro(z))

    def _hydro_jacobian(self, z: Array) -> sparse.csr_array:
        """Return the derivatives of each month's total hydro generation: (months, free entries of x)."""
        problem = self.problem
        storage, discharge, spill = self.form.schedule(self.x(z))
        mean_storage = problem.mean_storage_hm3(storage)
        h = derivatives(problem.plants.curves, mean_storage, discharge, discharge + spill)
        by_month = month_sums(problem, len(problem.plants))
        # h.r, h.q and h.u are the derivatives in mean storage, discharge and release (discharge plus spill).
        blocks = [  # the columns of storage, discharge and spill
            by_month * h.r.ravel() @ mean_storage_matrix(problem),
            by_month * (h.q + h.u).ravel(),
            by_month * h.u.ravel(),
        ]
        jacobian = sparse.csr_array(sparse.hstack(blocks))[:, self._free]
        return sparse.csr_array(jacobian * (self.form.unit[self._free] * self._z_scale))
