"""The water balance (2) and the bounds (3)-(5) in the matrix form (7).

x stacks storage, discharge and spill, each flattened month by month. A row is in m³/s.
"""

import numpy as np
from scipy import sparse

from ltgs.model.problem import Problem
from ltgs.model.production import Array


def equalities(problem: Problem) -> tuple[sparse.csr_array, Array]:
    """A and b of Ax = b."""
    months, count = problem.inflow_m3s.shape
    rate = 1 / problem.hm3_per_m3s
    change = sparse.diags_array(rate) @ (sparse.eye_array(months) - sparse.eye_array(months, k=-1))
    river = sparse.kron(sparse.eye_array(months), problem.plants.incidence, format="csr")
    matrix = sparse.hstack([sparse.kron(change, sparse.eye_array(count), format="csr"), river, river])
    right = problem.inflow_m3s.copy()
    right[0] += problem.initial_storage_hm3 * rate[0]
    return sparse.csr_array(matrix), right.ravel()


def bounds(problem: Problem) -> tuple[Array, Array]:
    """The lower and upper bounds on x. They are equal where a variable is fixed."""
    plants = problem.plants
    lower, upper = np.empty((2, 3, *problem.inflow_m3s.shape))
    lower[0], lower[1], lower[2] = problem.storage_floor_hm3, plants.discharge_min_m3s, 0
    upper[0], upper[1], upper[2] = plants.storage_max_hm3, plants.discharge_max_m3s, np.inf
    return lower.ravel(), upper.ravel()
