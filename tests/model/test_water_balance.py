import numpy as np
import pytest

from ltgs.model import water_balance
from tests.model.small_cases import two_plants, two_plants_schedule


def test_the_matrix_form_admits_a_feasible_schedule():
    problem, x = two_plants(), two_plants_schedule().ravel()
    matrix, right_side = water_balance.equalities(problem)
    assert matrix @ x == pytest.approx(right_side)
    assert x == pytest.approx(np.clip(x, *water_balance.bounds(problem)))
