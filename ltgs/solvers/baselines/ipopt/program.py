"""The scheduling problem as a nonlinear program for IPOPT, with one function for each kind of constraint.

To add a kind, write a function like those below and append it to `CONSTRAINTS`. Such a function adds its
rows, and any variables and costs that they need. It does nothing if the problem has no such constraint.

The cost is either one curve for the whole system, or that of a grid: thermal plants, areas and their links.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ltgs.model.dispatch import dispatch
from ltgs.model.problem import Problem
from ltgs.model.production import monthly_cost, thermal_mw
from ltgs.solvers.baselines.ipopt.builder import NonlinearProgram
from ltgs.solvers.baselines.linear_terms import Variables, area_sums, grid_variables, release_rows


def _water_balance(program: NonlinearProgram, problem: Problem) -> None:
    form = program.form
    program.add_constraints("water", program.product(form.matrix, program.schedule), form.right, form.right)


def _system_demand(program: NonlinearProgram, problem: Problem) -> None:
    """Require hydro + thermal ≥ demand in each month, if the cost is one curve and there is no grid.

    Thermal generation is a variable of its own, which keeps the Hessian sparse.
    """
    if problem.grid:
        return
    # A purely quadratic cost keeps thermal generation from going negative. A bound would only be degenerate.
    lower = -np.inf if problem.cost.quadratic > 0 and problem.cost.linear == 0 else 0.0
    start = thermal_mw(problem.demand_mw, program.start_generation_mw.sum(axis=1))
    thermal = program.add_variables(start, Variables(lower, np.inf))
    hydro = program.casadi.sum1(program.casadi.reshape(program.generation, -1, problem.stage_count)).T
    program.add_constraints("demand", hydro + thermal, problem.demand_mw, np.inf)
    program.add_cost(problem.curve_weight, monthly_cost(problem.cost, thermal))


def _area_demand(program: NonlinearProgram, problem: Problem) -> None:
    """Require hydro + thermal + deficit + imports - exports ≥ demand in each month and area of a grid."""
    grid = problem.grid
    if not grid:
        return
    start = dispatch(grid, problem.area_demand_mw, grid.by_area(program.start_generation_mw, grid.plant_area))
    variables = grid_variables(problem, grid)
    thermal = program.add_variables(start.generation_mw, variables["thermal"])
    flow = program.add_variables(start.flow_mw, variables["flow"])
    deficit = program.add_variables(start.deficit_mw, variables["deficit"])

    def by_area(values: Any, area: NDArray[np.int64]) -> Any:
        return program.product(area_sums(problem, area), values)

    supply = by_area(program.generation, grid.plant_area) + by_area(thermal, grid.unit_area) + deficit
    supply += by_area(flow, grid.link_to) - by_area(flow, grid.link_from)
    program.add_constraints("demand", supply, problem.demand_mw, np.inf)


def _generation_cap(program: NonlinearProgram, problem: Problem) -> None:
    """Require generation ≤ capacity for each plant, in the months in which its turbines can run."""
    if not problem.cap_generation:
        return
    bounds = problem.bounds
    running = np.flatnonzero((bounds.discharge_max_m3s != 0) | (bounds.discharge_min_m3s != 0))
    generation = program.generation[running.tolist(), 0]
    program.add_constraints("caps", generation, -np.inf, bounds.capacity_mw.ravel()[running])


def _minimum_release(program: NonlinearProgram, problem: Problem) -> None:
    """Require discharge + spill ≥ the minimum release. A release may be missed only if that has a price."""
    if not problem.limits:
        return
    matrix, minimum, missed = release_rows(problem)
    release = program.product(matrix, program.schedule)
    if problem.release_shortfall_per_hm3 is not None:
        release += program.add_variables(np.maximum(minimum - matrix @ program.start, 0), missed)
    program.add_constraints("releases", release, minimum, np.inf)


def _priced_floors(program: NonlinearProgram, problem: Problem) -> None:
    """Require storage + shortfall ≥ the priced floor, where that is above the hard one."""
    floors = problem.priced_floors
    if floors is None:
        return
    rows = np.flatnonzero(floors.storage_hm3 > problem.storage_floor_hm3)
    unit = program.form.unit[0]  # the hm³ in the program's unit of storage
    floor, price = (
        floors.storage_hm3.ravel()[rows] / unit,
        np.outer(problem.weight, floors.price_per_hm3) * unit,
    )
    start = np.maximum(floor - program.start[rows], 0)
    shortfall = program.add_variables(start, Variables(0.0, np.inf, price.ravel()[rows]))
    program.add_constraints("floors", program.schedule[rows.tolist(), 0] + shortfall, floor, np.inf)


# This order is that of the program's rows and variables, so changing it changes IPOPT's iterates.
CONSTRAINTS = (
    _water_balance,
    _system_demand,
    _area_demand,
    _generation_cap,
    _minimum_release,
    _priced_floors,
)


def build_program(casadi: Any, problem: Problem) -> NonlinearProgram:
    program = NonlinearProgram(casadi, problem)
    for add_constraints in CONSTRAINTS:
        add_constraints(program, problem)
    return program
