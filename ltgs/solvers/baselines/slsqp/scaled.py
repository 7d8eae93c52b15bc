"""The problem as SLSQP likes it: no fixed variables, and everything of order one."""

from typing import Any

import numpy as np
from scipy import sparse

from ltgs.model.problem import Problem
from ltgs.model.production import Array, Cost, derivatives, marginal_cost, monthly_cost, thermal_mw
from ltgs.solvers.baselines.scaled_form import Form


class Scaled:
    """z holds the free entries of x, each in units of its plant's flow.

    A linear cost has a kink where hydro meets demand, so then each month's shortfall follows them.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.form = problem, Form(problem)
        form, plants = self.form, problem.plants
        flow = 1 + np.maximum(plants.discharge_max_m3s, np.abs(problem.natural_inflow_m3s).mean(axis=0))
        self._row = np.tile(flow, problem.months)
        self._free = form.lower < form.upper
        self._unit = np.tile(self._row, 3)[self._free]
        self._count = len(self._unit)
        self._shortfalls = problem.months if problem.cost.linear else 0
        self._power = 1 + np.abs(problem.demand_mw).max()
        self._smooth, self._discount = Cost(problem.cost.quadratic, 0.0), problem.discount
        self._linear = problem.cost.linear * self._power * self._discount[: self._shortfalls]

        z = (form.start() - form.lower)[self._free] / self._unit
        thermal = self._thermal(z)
        self.start = np.r_[z, thermal[: self._shortfalls] / self._power]
        self.upper = np.r_[(form.upper - form.lower)[self._free] / self._unit, [np.inf] * self._shortfalls]
        typical = monthly_cost(problem.cost, np.maximum(thermal, 0.01 * self._power)).mean()
        self._cost = typical or 1.0

    def x(self, z: Array) -> Array:
        x = self.form.lower.copy()
        x[self._free] += z[: self._count] * self._unit
        return x

    def objective(self, z: Array) -> float:
        smooth = self._discount * monthly_cost(self._smooth, self._thermal(z))
        return (smooth.sum() + self._linear @ z[self._count :]) / self._cost

    def gradient(self, z: Array) -> Array:
        smooth = -self._discount * marginal_cost(self._smooth, self._thermal(z)) @ self._hydro_jacobian(z)
        return np.r_[smooth, self._linear] / self._cost

    def constraints(self) -> list[dict[str, Any]]:
        form = self.form
        matrix = np.zeros((len(form.right), len(self.start)))
        matrix[:, : self._count] = form.matrix[:, self._free].toarray() * self._unit / self._row[:, None]
        right = (form.right - form.matrix @ form.lower) / self._row
        water = {"type": "eq", "fun": lambda z: matrix @ z - right, "jac": lambda _: matrix}
        load = {
            "type": "ineq",
            "fun": lambda z: z[self._count :] + (self._hydro(z) - self.problem.demand_mw) / self._power,
            "jac": lambda z: np.c_[self._hydro_jacobian(z).toarray() / self._power, np.eye(self._shortfalls)],
        }
        return [water, load] if self._shortfalls else [water]

    def fall_per_m3s(self, multipliers: Array) -> Array:
        return -multipliers[: len(self._row)] * self._cost / self._row

    def _hydro(self, z: Array) -> Array:
        return self.problem.generation_mw(*self.form.schedule(self.x(z))).sum(axis=1)

    def _thermal(self, z: Array) -> Array:
        return thermal_mw(self.problem.demand_mw, self._hydro(z))

    def _hydro_jacobian(self, z: Array) -> sparse.csr_array:
        problem = self.problem
        storage, discharge, spill = self.form.schedule(self.x(z))
        h = derivatives(
            problem.plants.curves, problem.mean_storage_hm3(storage), discharge, discharge + spill
        )
        months, count = storage.shape
        by_month = sparse.kron(sparse.eye_array(months), np.ones((1, count)), format="csr")
        mean = (sparse.eye_array(storage.size) + sparse.eye_array(storage.size, k=-count)) / 2
        blocks = [by_month * h.r.ravel() @ mean, by_month * (h.q + h.u).ravel(), by_month * h.u.ravel()]
        jacobian = sparse.csr_array(sparse.hstack(blocks))[:, self._free]
        return sparse.csr_array(jacobian * (self.form.unit[self._free] * self._unit))
