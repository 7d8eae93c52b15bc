"""Pinned times, as ratios to a calibration workload in the same run. `make test-timing` runs them."""

import math
from timeit import repeat

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import ltgs

pytestmark = pytest.mark.timing

FACTOR = 3  # how far a ratio may move, either way
EVERYWHERE = ("newton", "ipm-diagonal", "ipm-full", "ipm-pc", "ipopt", "linprog", "piecewise")
RUNS = [(method, case) for method in EVERYWHERE for case in ("furnas", "grande", "brazil")]


def calibration():
    """Do the solvers' kind of work: small factorizations, array arithmetic and the interpreter."""
    matrix, vector = np.eye(64) + 0.5, np.linspace(1, 2, 10_000)
    for _ in range(300):
        np.linalg.cholesky(matrix @ matrix)
        np.sqrt(vector * vector + vector)
        sum(range(1000))


@pytest.mark.parametrize("period", ["dry", "wet"])
@pytest.mark.parametrize(("method", "case"), [*RUNS, ("ipm-printed", "furnas"), ("slsqp", "furnas")])
def test_time(method, case, period, pin):
    problem = ltgs.load(case, period=period)
    with threadpool_limits(1):
        seconds = min(ltgs.solve(problem, method).seconds for _ in range(3))
        unit = min(repeat(calibration, number=1, repeat=5))
    pin(
        f"{method}_{case}_{period}", log10_ratio=(round(math.log10(seconds / unit), 2), 0, math.log10(FACTOR))
    )
