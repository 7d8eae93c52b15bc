"""The linear program of the baseline `piecewise`, with one function for each kind of constraint.

A plane is a row (a, b, c, d) that stands for a + b·(mean storage) + c·discharge + d·spill, in MW.
A plant's generation is a variable that may not exceed any of its planes.
"""

from functools import cache

import numpy as np
from scipy import sparse

from ltgs.model.evaluate import TOLERANCE, power_scale_mw
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Curves, derivatives
from ltgs.solvers.baselines.linear_program import LinearProgram
from ltgs.solvers.baselines.linear_terms import (
    area_sums,
    grid_variables,
    mean_storage_matrix,
    month_sums,
    release_rows,
)
from ltgs.solvers.baselines.piecewise.planes import fit_planes


def build_program(problem: Problem, points: int, steps: int) -> LinearProgram:
    """Return the program, with planes fitted at `points` by `points` points, and `steps` steps of the cost.

    Its variables `hydro` are the generation by month and plant, and its rows `demand` are by month and area.
    """
    program = LinearProgram(problem)
    _limit_generation(program, problem, points)
    if problem.grid:
        _meet_demand_by_area(program, problem, problem.grid)
    else:
        _meet_demand(program, problem, steps)
    if problem.limits:
        _meet_minimum_releases(program, problem)
    return program


def monthly_planes(problem: Problem, points: int) -> list[Array]:
    """Return an array (planes, 4) for each month and plant, month after month.

    A plant's planes differ between two months only if its maximum discharge does.
    """
    plants, bounds, natural = problem.plants, problem.bounds, problem.natural_inflow_m3s
    # No plant can release more than this, so a larger limit on discharge would only spread out the points.
    reachable = natural.max(axis=0) + plants.regulating_storage_hm3 / problem.hm3_per_m3s.min()
    discharge_max = np.minimum(bounds.discharge_max_m3s, np.maximum(reachable, 0))

    @cache
    def fitted(plant: int, discharge_max_m3s: float) -> Array:
        curves = Curves(*(field[..., plant] for field in plants.curves))
        storage_range = plants.storage_min_hm3[plant], plants.storage_max_hm3[plant]
        spill_max = 2 * max(natural[:, plant].mean(), 0)
        return fit_planes(curves, storage_range, discharge_max_m3s, spill_max, points)

    return [fitted(plant, flow) for month in discharge_max.tolist() for plant, flow in enumerate(month)]


def _limit_generation(program: LinearProgram, problem: Problem, points: int) -> None:
    """Keep each plant's generation below all its planes and, with `cap_generation`, below its capacity."""
    size = problem.inflow_m3s.size
    cap = problem.bounds.capacity_mw if problem.cap_generation else np.full(size, np.inf)
    # Generation has no lower bound, since a plane can be negative at zero discharge and a large spill.
    program.add_variables("hydro", -np.inf, cap)
    planes = monthly_planes(problem, points)
    owners = np.repeat(np.arange(size), [len(group) for group in planes])  # each plane's month and plant
    selection = sparse.eye_array(size, format="csr")[owners]
    matrix, constant = _planes_as_matrix(program, selection, np.vstack(planes))
    program.add_inequalities("planes", constant, hydro=selection, schedule=-matrix)


def cut_forced_generation(program: LinearProgram, schedule: Array, name: str) -> bool:
    """Add a cutting plane wherever a plant generates above its cap even at its minimum discharge.

    The planes cannot prevent that, since they only bound generation from above. A new row keeps the
    tangent of that generation at `schedule` under the cap, which requires less storage or more release.
    Returns whether any row was added.
    """
    problem, (storage, discharge, spill) = program.form.problem, schedule
    if not problem.cap_generation:
        return False
    mean, release, bounds = problem.mean_storage_hm3(storage), discharge + spill, problem.bounds
    # The generation h at the minimum discharge, with its derivatives r in mean storage and u in release.
    forced = derivatives(problem.plants.curves, mean, bounds.discharge_min_m3s, release)
    exceeds_cap = forced.h - bounds.capacity_mw > TOLERANCE / 2 * power_scale_mw(problem)
    if not exceeds_cap.any():
        return False
    tangents = np.stack([forced.h - forced.r * mean - forced.u * release, forced.r, forced.u, forced.u], -1)
    selection = sparse.eye_array(exceeds_cap.size, format="csr")[np.flatnonzero(exceeds_cap)]
    matrix, constant = _planes_as_matrix(program, selection, tangents[exceeds_cap])
    program.add_inequalities(name, bounds.capacity_mw[exceeds_cap] - constant, schedule=matrix)
    return True


def _planes_as_matrix(
    program: LinearProgram, selection: sparse.csr_array, planes: Array
) -> tuple[sparse.sparray, Array]:
    """Write the values of `planes` (rows, 4) as matrix @ schedule + constant, and return those two.

    Each row of `selection` (rows, months · plants) has a 1 at the month and plant that its plane belongs to.
    """
    problem, constant = program.form.problem, planes[:, 0]
    storage, discharge, spill = (sparse.diags_array(slope) @ selection for slope in planes[:, 1:].T)
    mean_hm3 = program.form.unit[0] * mean_storage_matrix(problem)
    initial_part = np.zeros(problem.inflow_m3s.size)  # of the mean storage
    initial_part[: len(problem.plants)] = problem.initial_storage_hm3 / 2
    return sparse.hstack([storage @ mean_hm3, discharge, spill]), constant + storage @ initial_part


def _meet_demand(program: LinearProgram, problem: Problem, steps: int) -> None:
    """Require hydro + thermal ≥ demand in each month, with the cost curve cut into linear steps.

    Each step of thermal generation is priced at the slope of the cost's chord across it.
    The edges of the steps grow as squares, so that the cost of a small thermal generation is accurate too.
    """
    cost = problem.cost
    steps = steps if cost.quadratic else 1
    edges = np.outer(np.maximum(problem.demand_mw, 1), np.linspace(0, 1, steps + 1) ** 2)
    price = problem.curve_weight[:, None] * (cost.quadratic * (edges[:, :-1] + edges[:, 1:]) + cost.linear)
    widths = np.diff(edges)
    widths[:, -1] = np.inf
    program.add_variables("thermal", 0.0, widths, price)
    hydro, thermal = month_sums(problem, len(problem.plants)), month_sums(problem, steps)
    program.add_inequalities("demand", -problem.demand_mw, hydro=-hydro, thermal=-thermal)


def _meet_demand_by_area(program: LinearProgram, problem: Problem, grid: Grid) -> None:
    """Require hydro + thermal + deficit + imports - exports ≥ demand in each month and area."""
    for name, variables in grid_variables(problem, grid).items():
        program.add_variables(name, *variables)
    program.add_inequalities(
        "demand",
        -problem.demand_mw,
        hydro=-area_sums(problem, grid.plant_area),
        thermal=-area_sums(problem, grid.unit_area),
        flow=area_sums(problem, grid.link_from) - area_sums(problem, grid.link_to),
        deficit=-sparse.eye_array(problem.demand_mw.size),
    )


def _meet_minimum_releases(program: LinearProgram, problem: Problem) -> None:
    matrix, minimum, missed = release_rows(problem)
    program.add_variables("missed", *missed)
    program.add_inequalities("releases", -minimum, schedule=-matrix, missed=-sparse.eye_array(len(minimum)))
