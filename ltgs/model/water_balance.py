"""The water balance (2) and the bounds (3)-(5) of the paper, in its matrix form (7).

The paper is Azevedo, Oliveira and Soares (2008), and the numbers in brackets are its equations.

The vector x stacks storage, discharge and spill. Each of these is an array of the shape (months, plants),
flattened month by month, so x has 3 * months * plants entries. Every constraint row is in m³/s. With weeks or
a scenario tree (see stages.py), the arrays have a row for each stage instead of each month.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ltgs.model.problem import Problem, compact_bounds
from ltgs.model.production import Array


def parent_matrix(problem: Problem) -> sparse.csr_array:
    """Return the matrix that takes closing storages to opening ones. The first row, the root's, is zero."""
    count, parent = problem.stage_count, problem.stage_structure.parent
    return sparse.csr_array((np.ones(count - 1), (np.arange(1, count), parent[1:])), shape=(count, count))


def equalities(problem: Problem) -> tuple[sparse.csr_array, Array]:
    """Return A and b of the water balance Ax = b, with a row for each month and plant."""
    months, count = problem.inflow_m3s.shape
    m3s_per_hm3 = 1 / problem.hm3_per_m3s
    # `change` gives a month's rise in storage, as a flow. `river` gives a plant's flow minus those of the
    # plants directly upstream, and applies to both discharge and spill.
    change = sparse.diags_array(m3s_per_hm3) @ (sparse.eye_array(months) - parent_matrix(problem))
    river = sparse.kron(sparse.eye_array(months), problem.plants.incidence, format="csr")
    matrix = sparse.hstack([sparse.kron(change, sparse.eye_array(count), format="csr"), river, river])
    right_side = problem.inflow_m3s.copy()
    right_side[0] += problem.initial_storage_hm3 * m3s_per_hm3[0]
    return sparse.csr_array(matrix), right_side.ravel()


def bounds(problem: Problem) -> tuple[Array, Array]:
    """Return the lower and upper bounds on x. They are equal where a variable is fixed."""
    limits = compact_bounds(problem)
    lower, upper = np.empty((2, 3, *problem.inflow_m3s.shape))
    lower[0], lower[1], lower[2] = limits.storage_min_hm3, limits.discharge_min_m3s, 0
    upper[0], upper[1], upper[2] = limits.storage_max_hm3, limits.discharge_max_m3s, np.inf
    return lower.ravel(), upper.ravel()


def minimum_releases(problem: Problem) -> tuple[sparse.csr_array, Array, NDArray[np.intp]]:
    """Return C and d of Cx ≥ d, with a row for each positive minimum release, and the month of each row."""
    minimum = problem.bounds.release_min_m3s
    rows = sparse.eye_array(minimum.size, format="csr")[np.flatnonzero(minimum)]
    return sparse.hstack([0 * rows, rows, rows], format="csr"), minimum[minimum > 0], np.nonzero(minimum)[0]
