import pytest

import ltgs
from bench.growth import copies
from bench.random_systems import random_problem


def test_three_copies_cost_nine_times_one():
    problem = random_problem(0).replace(cost=(0.04, 0))
    assert ltgs.solve(copies(problem, 3)).objective == pytest.approx(9 * ltgs.solve(problem).objective)
