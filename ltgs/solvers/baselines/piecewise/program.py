"""The linear program of `piecewise`, with a function for each part of the model."""

from functools import cache

import numpy as np
from scipy import sparse

from ltgs.model import water_balance
from ltgs.model.evaluate import TOLERANCE, power_scale_mw
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Curves, derivatives
from ltgs.solvers.baselines.linear_program import LinearProgram
from ltgs.solvers.baselines.piecewise.planes import fit_planes
from ltgs.solvers.baselines.scaled_form import area_sums


def build_program(problem: Problem, points: int, steps: int) -> LinearProgram:
    """The variables `hydro` are each plant's generation, and the rows `demand` are by month and area."""
    program = LinearProgram(problem)
    _limit_generation(program, problem, points)
    if problem.grid:
        _meet_demand_by_area(program, problem, problem.grid)
    else:
        _meet_demand(program, problem, steps)
    if problem.limits:
        _keep_releases(program, problem)
    return program


def monthly_planes(problem: Problem, points: int) -> list[Array]:
    """The planes of each month and plant, month after month. They follow a month's maximum discharge."""
    plants, bounds, natural = problem.plants, problem.bounds, problem.natural_inflow_m3s
    # No plant can release more than this, so a larger limit on its discharge would only coarsen the grid.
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
    """Generation is at most every plane, at the month's mean storage, and at most any cap."""
    size = problem.inflow_m3s.size
    cap = problem.bounds.capacity_mw if problem.cap_generation else np.full(size, np.inf)
    # It has no lower bound, since a plane is negative at no discharge and much spill.
    program.add_variables("hydro", -np.inf, cap)
    planes = monthly_planes(problem, points)
    own = sparse.eye_array(size, format="csr")[np.repeat(np.arange(size), list(map(len, planes)))]
    matrix, constant = _in_schedule(program, own, np.vstack(planes))
    program.add_inequalities("planes", constant, hydro=own, schedule=-matrix)


def cut_forced_generation(program: LinearProgram, schedule: Array, name: str) -> bool:
    """Add rows against each month in which even a plant's minimum discharge generates above its cap.

    The planes cannot prevent that, since they only bound generation from above. A new row keeps the
    tangent of that generation at `schedule` under the cap, by a lower lake or a higher tailrace.
    Returns whether any row was added.
    """
    problem, (storage, discharge, spill) = program.form.problem, schedule
    if not problem.cap_generation:
        return False
    mean, release, bounds = problem.mean_storage_hm3(storage), discharge + spill, problem.bounds
    forced = derivatives(problem.plants.curves, mean, bounds.discharge_min_m3s, release)
    above = forced.h - bounds.capacity_mw > TOLERANCE / 2 * power_scale_mw(problem)
    if not above.any():
        return False
    tangents = np.stack([forced.h - forced.r * mean - forced.u * release, forced.r, forced.u, forced.u], -1)
    own = sparse.eye_array(above.size, format="csr")[np.flatnonzero(above)]
    matrix, constant = _in_schedule(program, own, tangents[above])
    program.add_inequalities(name, bounds.capacity_mw[above] - constant, schedule=matrix)
    return True


def _in_schedule(
    program: LinearProgram, own: sparse.csr_array, planes: Array
) -> tuple[sparse.sparray, Array]:
    """Write the values of `planes` (rows, 4) as matrix @ schedule + constant, and return those two.

    Each row of `own` (rows, months · plants) has a 1 at the month and plant that its plane belongs to.
    """
    problem, (constant, *slopes) = program.form.problem, planes.T
    size, count = problem.inflow_m3s.size, len(problem.plants)
    mean = program.form.unit[0] * (sparse.eye_array(size) + sparse.eye_array(size, k=-count)) / 2
    initial = np.r_[problem.initial_storage_hm3 / 2, np.zeros(size - count)]  # its part of the mean storage
    storage, discharge, spill = (sparse.diags_array(slope) @ own for slope in slopes)
    return sparse.hstack([storage @ mean, discharge, spill]), constant + storage @ initial


def _meet_demand(program: LinearProgram, problem: Problem, steps: int) -> None:
    """Non-hydro generation comes in steps, each priced at the slope of the cost's chord across it.

    The edges of the steps grow as squares, so that a small shortfall is priced closely too.
    """
    cost, months = problem.cost, sparse.eye_array(problem.months)
    steps = steps if cost.quadratic else 1
    edges = np.outer(np.maximum(problem.demand_mw, 1), np.linspace(0, 1, steps + 1) ** 2)
    price = problem.discount[:, None] * (cost.quadratic * (edges[:, :-1] + edges[:, 1:]) + cost.linear)
    widths = np.diff(edges)
    widths[:, -1] = np.inf
    program.add_variables("thermal", 0.0, widths, price)
    hydro, thermal = (sparse.kron(months, np.ones((1, count))) for count in (len(problem.plants), steps))
    program.add_inequalities("demand", -problem.demand_mw, hydro=-hydro, thermal=-thermal)


def _meet_demand_by_area(program: LinearProgram, problem: Problem, grid: Grid) -> None:
    weight = (problem.discount * problem.hours)[:, None]
    program.add_variables(
        "thermal", grid.generation_min_mw, grid.generation_max_mw, weight * grid.cost_per_mwh
    )
    program.add_variables("flow", 0.0, grid.link_capacity_mw)
    program.add_variables(
        "deficit", np.zeros_like(problem.area_demand_mw), np.inf, weight * grid.deficit_per_mwh
    )
    program.add_inequalities(
        "demand",
        -problem.demand_mw,
        hydro=-area_sums(problem, grid.plant_area),
        thermal=-area_sums(problem, grid.unit_area),
        flow=area_sums(problem, grid.link_from) - area_sums(problem, grid.link_to),
        deficit=-sparse.eye_array(problem.demand_mw.size),
    )


def _keep_releases(program: LinearProgram, problem: Problem) -> None:
    """A minimum release may be missed only if missing it has a price."""
    matrix, least, month = water_balance.minimum_releases(problem)
    price = problem.release_shortfall_per_hm3
    weight = (problem.discount * problem.hm3_per_m3s)[month]
    program.add_variables("missed", 0.0, 0.0 if price is None else np.inf, (price or 0.0) * weight)
    program.add_inequalities("releases", -least, schedule=-matrix, missed=-sparse.eye_array(len(least)))
