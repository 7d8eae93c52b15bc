"""The planes against dense samples of the exact production function."""

import numpy as np
import pytest
from scipy.optimize import linprog

import ltgs
from ltgs.model.production import Curves, generation_mw
from ltgs.solvers.baselines.piecewise.planes import fit_planes
from ltgs.solvers.baselines.piecewise.program import monthly_planes

PLANTS = ltgs.load("brazil").plants


def plant(i):
    curves = Curves(*(field[..., i] for field in PLANTS.curves))
    return curves, (PLANTS.storage_min_hm3[i], PLANTS.storage_max_hm3[i]), PLANTS.discharge_max_m3s[i]


def grid(storage_range, discharge_max, points):
    axes = np.linspace(*storage_range, points), np.linspace(0, discharge_max, points)
    return (values.ravel() for values in np.meshgrid(*axes))


def least(planes, storage, discharge, spill=0.0):
    return (planes @ np.array(np.broadcast_arrays(1, storage, discharge, spill))).min(axis=0)


@pytest.mark.parametrize("name", ["FURNAS", "ITAIPU"])
def test_the_planes_are_the_scaled_concave_envelope_of_the_grid(name):
    """The envelope at a point is the best mixture of grid points with that mean: a small linear program."""
    curves, storages, most = plant(PLANTS.names.index(name))
    storage, discharge = grid(storages, most, 5)
    exact = generation_mw(curves, storage, discharge, discharge)

    def envelope(storage_at, discharge_at):
        mixture = np.array([np.ones(25), storage, discharge])
        points = zip(storage_at, discharge_at, strict=True)
        return np.array([-linprog(-exact, A_eq=mixture, b_eq=[1, *point]).fun for point in points])

    hull = envelope(storage, discharge)
    samples = tuple(grid(storages, most, 8))
    expected = hull @ exact / (hull @ hull) * envelope(*samples)
    assert least(fit_planes(curves, storages, most, 0.0, 5), *samples) == pytest.approx(expected, abs=1e-5)


def test_every_plants_planes_stay_near_dense_samples_without_bias():
    for i in range(len(PLANTS)):
        curves, storages, most = plant(i)
        storage, discharge = grid(storages, most, 101)
        exact = generation_mw(curves, storage, discharge, discharge)
        error = (least(fit_planes(curves, storages, most, 0.0, 5), storage, discharge) - exact) / exact.max()
        # The hull of head times discharge lies above it by at most a quarter of the head's range.
        head_range = np.ptp(exact[discharge == most]) / exact.max()
        assert np.abs(error).max() < head_range / 4 + 0.02, PLANTS.names[i]
        assert abs(error.mean()) < head_range / 20 + 0.005, PLANTS.names[i]


def test_a_concave_function_is_approached_as_the_grid_is_refined():
    curves, storages, most = plant(PLANTS.names.index("ITAIPU"))
    storage, discharge = grid(storages, most, 101)
    exact = generation_mw(curves, storage, discharge, discharge)
    coarse, fine = (
        np.abs(least(fit_planes(curves, storages, most, 0.0, points), storage, discharge) - exact).max()
        for points in (5, 17)
    )
    assert fine < coarse / 8


@pytest.mark.parametrize(("rise", "share"), [(0.002, 1), (-0.002, 0)])
def test_spill_costs_the_head_that_the_tailrace_takes_and_never_gains_any(rise, share):
    curves = Curves(0.009, [100, 0, 0, 0, 0], [10, rise, 0, 0, 0], np.inf, 0.0, 0.0, 0.0)
    planes = fit_planes(curves, (50, 50), 1000, 3000, 41)
    loss = least(planes, 50, np.array([1000.0])) - least(planes, 50, np.array([1000.0]), 2000)
    assert loss == pytest.approx(share * 0.009 * rise * 1000 * 2000, rel=0.02)


def test_the_planes_follow_each_months_turbines():
    problem = ltgs.load("furnas", months=3)
    limits = {"discharge_max_m3s": [[0], [np.nan], [1e9]]}
    idle, usual, unlimited = monthly_planes(problem.replace(limits=limits), 5)
    assert not idle.any()
    point = np.array([20_000.0]), 1000.0
    exact = generation_mw(problem.plants.curves, *point, point[1])
    assert least(usual, *point) == pytest.approx(exact, rel=0.03)
    assert least(unlimited, *point) == pytest.approx(exact, rel=0.05)
