"""Collect the variables, constraints and cost of a nonlinear program, in the form that CasADi takes.

`program` uses this to state the model. Every expression is a column of CasADi's symbols, and a quantity
of the shape (months, items) is flattened month by month.
"""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from ltgs.model.problem import Problem
from ltgs.model.production import Array, Curves, generation_mw
from ltgs.solvers.baselines.linear_terms import Variables
from ltgs.solvers.baselines.scaled_form import ScaledForm


class NonlinearProgram:
    """A nonlinear program, which begins with the schedule as its variables, and no constraints or cost.

    Attributes:
        schedule: the symbols of the x of `form`: storage, discharge and spill.
        generation: the expression of each plant's generation in MW, over months and plants.
        start, start_generation_mw: the values of those two at the starting point.
        cost: the expression to minimize.
    """

    def __init__(self, casadi: Any, problem: Problem) -> None:
        self.casadi, self.problem, self.form = casadi, problem, ScaledForm(problem)
        self._symbols: list[Any] = []
        self._constraints: dict[str, Any] = {}
        # In CasADi's names: the start, the bounds on the variables, and the bounds on the constraints.
        self._numbers: dict[str, list[Array]] = {name: [] for name in ("x0", "lbx", "ubx", "lbg", "ubg")}
        self.cost: Any = casadi.SX(0)
        self.start = self.form.start()
        self.schedule = self.add_variables(self.start, Variables(self.form.lower, self.form.upper))
        self.generation = self._generation()
        self.start_generation_mw = problem.generation_mw(*self.form.schedule(self.start))

    def add_variables(self, start: Array, variables: Variables) -> Any:
        """Add a variable for each entry of `start`, with its linear cost, and return the new symbols."""
        symbols = self.casadi.SX.sym("x", start.size)
        self._symbols.append(symbols)
        self._add_numbers(start.size, x0=start, lbx=variables.lower, ubx=variables.upper)
        if np.any(variables.price):
            self.add_cost(np.broadcast_to(variables.price, start.shape), symbols)
        return symbols

    def add_constraints(self, name: str, expression: Any, lower: Any, upper: Any) -> None:
        """Require lower ≤ expression ≤ upper. Each block of rows needs a name of its own."""
        if name in self._constraints:
            raise ValueError(f"the program already has constraints called '{name}'")
        self._constraints[name] = expression
        self._add_numbers(expression.numel(), lbg=lower, ubg=upper)

    def add_cost(self, prices: Array, amounts: Any) -> None:
        self.cost += self.casadi.sum1(self.casadi.DM(prices.ravel()) * amounts)

    def product(self, matrix: sparse.sparray, expression: Any) -> Any:
        """Return matrix @ expression, for a sparse matrix of SciPy's."""
        matrix = sparse.csc_matrix(matrix)
        matrix.eliminate_zeros()
        return self.casadi.mtimes(self.casadi.DM(matrix), expression)

    def model(self) -> dict[str, Any]:
        """Return the variables x, the constraints g and the cost f, for `casadi.nlpsol`."""
        return {
            "x": self.casadi.vertcat(*self._symbols),
            "g": self.casadi.vertcat(*self._constraints.values()),
            "f": self.casadi.densify(self.cost),
        }

    def arguments(self) -> dict[str, Any]:
        """Return the start and the bounds, as the keyword arguments of the solver that `nlpsol` makes."""
        return {name: self.casadi.DM(np.concatenate(parts)) for name, parts in self._numbers.items()}

    def answer(self, x: Array, multipliers: Array) -> dict[str, Any]:
        """Return the arrays of a `Solution`.

        Its water values and prices come from the multipliers of the constraints `water` and `demand`.
        """
        ends = np.cumsum([rows.numel() for rows in self._constraints.values()])
        by_name = dict(zip(self._constraints, np.split(multipliers, ends[:-1]), strict=True))
        price = -by_name["demand"].reshape(self.problem.area_demand_mw.shape)
        return self.form.answer(x, by_name["water"]) | {"price_per_mw": np.maximum(price, 0)}

    def _add_numbers(self, count: int, **numbers: Any) -> None:
        for name, values in numbers.items():
            self._numbers[name].append(np.broadcast_to(np.ravel(values), count))

    def _generation(self) -> Any:
        casadi, problem, size = self.casadi, self.problem, self.problem.inflow_m3s.size
        storage, discharge, spill = casadi.vertsplit(self.schedule * casadi.DM(self.form.unit), size)
        # In the initial storages followed by the closing ones, a stage opens with the row after its parent's.
        count = len(problem.plants)
        positions = (problem.stage_structure.parent[:, None] + 1) * count + np.arange(count)
        opening = casadi.vertcat(casadi.DM(problem.initial_storage_hm3), storage)[positions.ravel().tolist()]

        def repeated_each_month(by_plant: Any) -> Any:
            if by_plant.ndim > 1:  # a polynomial's coefficients
                return [repeated_each_month(row) for row in by_plant]
            return casadi.DM(np.tile(by_plant, problem.stage_count))

        curves = Curves(*map(repeated_each_month, problem.plants.curves))
        with warnings.catch_warnings():
            # CasADi warns that its handling of NumPy's functions will change. np.fmin works either way.
            warnings.simplefilter("ignore", FutureWarning)
            return generation_mw(curves, (opening + storage) / 2, discharge, discharge + spill)
