"""The problem as a nonlinear program in CasADi's symbols, a function for each part of the model."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltgs.model import water_balance
from ltgs.model.dispatch import dispatch
from ltgs.model.grid import Grid
from ltgs.model.production import Array, Curves, generation_mw, monthly_cost, thermal_mw
from ltgs.solvers.baselines.scaled_form import Form, area_sums


class Program:
    """`model` is for `casadi.nlpsol`, and `arguments` for its solver.

    The unknowns begin with the form's x. The constraints begin with the water balance, and then the demand.
    """

    def __init__(self, casadi: Any, form: Form) -> None:
        self.casadi, self.form, self.problem = casadi, form, form.problem
        self._parts: dict[str, list[Any]] = {
            name: [] for name in ("x", "g", "x0", "lbx", "ubx", "lbg", "ubg")
        }
        problem, start = form.problem, form.start()
        x = self._unknowns(start, form.lower, form.upper)
        self._require(self._times(form.matrix, x), form.right, form.right)
        generation, first_generation = self._generation(x), problem.generation_mw(*form.schedule(start))
        if problem.grid:
            cost = self._meet_demand_by_area(problem.grid, generation, first_generation)
        else:
            cost = self._meet_demand(generation, first_generation)
        if problem.cap_generation:
            self._cap(generation)
        if problem.limits:
            cost += self._keep_releases(x, start)
        self.model = {name: casadi.vertcat(*self._parts.pop(name)) for name in "xg"}
        self.model["f"] = casadi.densify(cost)
        self.arguments = {name: casadi.DM(np.concatenate(parts)) for name, parts in self._parts.items()}

    def answer(self, x: Array, multipliers: Array) -> dict[str, Any]:
        """The arrays of a `Solution`."""
        demand = self.problem.area_demand_mw
        price = -multipliers[len(self.form.right) :][: demand.size].reshape(demand.shape)
        return self.form.answer(x, multipliers) | {"price_per_mw": np.maximum(price, 0)}

    def _generation(self, x: Any) -> Any:
        """Of each plant, month after month."""
        casadi, problem = self.casadi, self.problem
        storage, discharge, spill = casadi.vertsplit(x * casadi.DM(self.form.unit), problem.inflow_m3s.size)
        opening = casadi.vertcat(casadi.DM(problem.initial_storage_hm3), storage)[: problem.inflow_m3s.size]

        def every_month(values: Any) -> Any:
            if values.ndim > 1:
                return list(map(every_month, values))
            return casadi.DM(np.tile(values, problem.months))

        curves = Curves(*map(every_month, problem.plants.curves))
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", FutureWarning
            )  # about np.fmin, which suits both of CasADi's modes
            return generation_mw(curves, (opening + storage) / 2, discharge, discharge + spill)

    def _meet_demand(self, generation: Any, first_mw: Array) -> Any:
        """Each month's shortfall is an unknown of its own, which keeps the Hessian sparse."""
        casadi, problem = self.casadi, self.problem
        # A purely quadratic cost keeps the shortfall from going negative; a bound would only be degenerate.
        least = -np.inf if problem.cost.quadratic > 0 and problem.cost.linear == 0 else 0.0
        thermal = self._unknowns(thermal_mw(problem.demand_mw, first_mw.sum(axis=1)), least, np.inf)
        hydro = casadi.sum1(casadi.reshape(generation, -1, problem.months)).T
        self._require(hydro + thermal, problem.demand_mw, np.inf)
        return self._priced(problem.discount, monthly_cost(problem.cost, thermal))

    def _meet_demand_by_area(self, grid: Grid, generation: Any, first_mw: Array) -> Any:
        problem = self.problem
        first = dispatch(grid, problem.area_demand_mw, grid.by_area(first_mw, grid.plant_area))
        thermal = self._unknowns(first.generation_mw, grid.generation_min_mw, grid.generation_max_mw)
        flow = self._unknowns(first.flow_mw, 0.0, grid.link_capacity_mw)
        deficit = self._unknowns(first.deficit_mw, 0.0, np.inf)

        def summed(values: Any, area: NDArray[np.int64]) -> Any:
            return self._times(area_sums(problem, area), values)

        supply = summed(generation, grid.plant_area) + summed(thermal, grid.unit_area) + deficit
        supply += summed(flow, grid.link_to) - summed(flow, grid.link_from)
        self._require(supply, problem.demand_mw, np.inf)
        weight = (problem.discount * problem.hours)[:, None]
        deficit_price = np.full(first.deficit_mw.shape, grid.deficit_per_mwh)
        return self._priced(weight * grid.cost_per_mwh, thermal) + self._priced(
            weight * deficit_price, deficit
        )

    def _cap(self, generation: Any) -> None:
        bounds = self.problem.bounds
        running = np.flatnonzero((bounds.discharge_max_m3s != 0) | (bounds.discharge_min_m3s != 0))
        self._require(generation[running.tolist(), 0], -np.inf, bounds.capacity_mw.ravel()[running])

    def _keep_releases(self, x: Any, start: Array) -> Any:
        problem, price = self.problem, self.problem.release_shortfall_per_hm3
        matrix, least, month = water_balance.minimum_releases(problem)
        if price is None:
            self._require(self._times(matrix, x), least, np.inf)
            return 0
        missed = self._unknowns(np.maximum(least - matrix @ start, 0), 0.0, np.inf)
        self._require(self._times(matrix, x) + missed, least, np.inf)
        return self._priced(price * (problem.discount * problem.hm3_per_m3s)[month], missed)

    def _unknowns(self, start: Array, lower: Any, upper: Any) -> Any:
        x = self.casadi.SX.sym("x", start.size)
        self._add(x, "x", x0=start, lbx=lower, ubx=upper)
        return x

    def _require(self, values: Any, lower: Any, upper: Any) -> None:
        self._add(values, "g", lbg=lower, ubg=upper)

    def _add(self, symbols: Any, name: str, **numbers: Any) -> None:
        self._parts[name].append(symbols)
        for key, values in numbers.items():
            self._parts[key].append(np.broadcast_to(np.ravel(values), symbols.numel()))

    def _times(self, matrix: sparse.sparray, x: Any) -> Any:
        matrix = sparse.csc_matrix(matrix)
        matrix.eliminate_zeros()
        return self.casadi.mtimes(self.casadi.DM(matrix), x)

    def _priced(self, prices: Array, amounts: Any) -> Any:
        return self.casadi.sum1(self.casadi.DM(prices.ravel()) * amounts) if prices.size else 0
