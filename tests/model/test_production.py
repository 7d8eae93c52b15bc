import numpy as np
import pytest

import ltgs
from bench.random_systems import random_problem
from ltgs.model import production
from ltgs.model.production import Cost, Curves, derivatives, generation_mw


def test_generation_by_hand():
    curves = Curves(0.01, [100, 0.1, 0, 0, 0], [10, 0.05, 0, 0, 0], 200, 2, 0.1, 1e-4)
    head = ((100 + 50) - (10 + 0.05 * 200)) * 0.9 - 2 - 1
    assert generation_mw(curves, 500, 100, 300) == pytest.approx(0.01 * head * 100)


@pytest.mark.parametrize("seed", [None, *range(5)])
def test_derivatives_match_central_differences(seed):
    plants = (ltgs.load("brazil") if seed is None else random_problem(seed)).plants
    r, q, u = np.random.default_rng(0).random((3, 20, len(plants)))
    size = 1 + plants.discharge_max_m3s
    point = {"r": plants.storage_at(r), "q": size * q, "u": size * (q + 8 * u)}
    exact = derivatives(plants.curves, **point)
    assert exact.h == pytest.approx(generation_mw(plants.curves, *point.values()))
    for name in ("r", "q", "u", "rr", "rq", "qq", "qu", "uu", "ru"):
        of, by = name[:-1] or "h", name[-1]
        step = 1e-5 * (1 + point[by])
        up, down = (
            getattr(derivatives(plants.curves, **point | {by: point[by] + s}), of) for s in (step, -step)
        )
        assert getattr(exact, name, 0 * r) == pytest.approx((up - down) / (2 * step), rel=1e-5, abs=1e-9), (
            name
        )


def test_marginal_cost_is_the_slope_and_surplus_earns_nothing():
    cost = Cost(0.04, 3)
    rise = production.monthly_cost(cost, 101) - production.monthly_cost(cost, 99)
    assert production.marginal_cost(cost, 100) == pytest.approx(rise / 2)
    assert production.thermal_mw(100, np.array([40, 160])).tolist() == [60, 0]


@pytest.mark.parametrize(("discharge", "turn"), [(100, 500), (600, np.inf)])
def test_the_tailrace_turns_at_its_first_peak_above_maximum_discharge(discharge, turn):
    assert production.tailrace_turning_flow(np.array([5, 1, -1e-3, 0, 0]), discharge) == pytest.approx(turn)
