"""Linear parts of the model that more than one baseline states: matrices, bounds and prices.

A vector here is an array of the shape (months, items), flattened month by month; with weeks or a scenario
tree, it has a row for each stage instead. Prices carry the weight of their stage in the objective.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltgs.model import water_balance
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem
from ltgs.model.production import Array


class Variables(NamedTuple):
    """The bounds of a block of variables, and their cost per unit. The three broadcast together."""

    lower: Array | float
    upper: Array | float
    price: Array | float = 0.0


def grid_variables(problem: Problem, grid: Grid) -> dict[str, Variables]:
    """Return the variables, in MW, for thermal generation, the flows on links and each area's deficit."""
    weighted_hours = (problem.weight * problem.hours)[:, None]
    deficit_per_mwh = np.full(problem.area_demand_mw.shape, grid.deficit_per_mwh)
    return {
        "thermal": Variables(
            grid.generation_min_mw, grid.generation_max_mw, weighted_hours * grid.cost_per_mwh
        ),
        "flow": Variables(0.0, grid.link_capacity_mw),
        "deficit": Variables(0.0, np.inf, weighted_hours * deficit_per_mwh),
    }


def release_rows(problem: Problem) -> tuple[sparse.csr_array, Array, Variables]:
    """Return C, d and the variables `missed`, where Cx + missed ≥ d states the minimum releases in m³/s.

    x is the schedule, and `missed` is how far each release is below its minimum. If the problem puts no
    price on that, the minimums are hard limits and `missed` is fixed at 0.
    """
    matrix, minimum, month = water_balance.minimum_releases(problem)
    if problem.release_shortfall_per_hm3 is None:
        return matrix, minimum, Variables(0.0, np.zeros(len(minimum)))
    price = problem.release_shortfall_per_hm3 * (problem.weight * problem.hm3_per_m3s)[month]
    return matrix, minimum, Variables(0.0, np.inf, price)


def area_sums(problem: Problem, area: NDArray[np.int64]) -> sparse.csr_array:
    """Return the matrix that sums (months, items) into (months, areas), given each item's area."""
    in_area = np.arange(problem.area_demand_mw.shape[1])[:, None] == area  # (areas, items)
    return sparse.csr_array(sparse.kron(sparse.eye_array(problem.stage_count), in_area.astype(float), "csr"))


def month_sums(problem: Problem, items: int) -> sparse.csr_array:
    """Return the matrix that sums (months, items) into (months,)."""
    return sparse.kron(sparse.eye_array(problem.stage_count), np.ones((1, items)), format="csr")


def mean_storage_matrix(problem: Problem) -> sparse.sparray:
    """Return the matrix that takes closing storages to mean storages, both (months, plants).

    The first month's mean also has half of the initial storage, which is a constant and is left out.
    """
    mean = (sparse.eye_array(problem.stage_count) + water_balance.parent_matrix(problem)) / 2
    return sparse.kron(mean, sparse.eye_array(len(problem.plants)), format="csr")
