"""The paper's method through `ltgs.solve`, against `newton` and against perturbed problems."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import ltgs


def changed(problem, **changes):
    return problem.replace(plants=replace(problem.plants, **changes))


def every_other(values, factor):
    return values * np.resize([factor, 1], len(values))


VARIANTS = {
    "linear term": lambda p: p.replace(cost=(0.04, 50)),
    "linear cost alone": lambda p: p.replace(cost=(0, 50)),
    "surplus in some months": lambda p: p.replace(demand_mw=every_other(p.demand_mw, 0.2)),
    "surplus always": lambda p: p.replace(demand_mw=p.demand_mw / 10, cost=(0.04, 50)),
    "no turbines": lambda p: changed(p, discharge_max_m3s=every_other(p.plants.discharge_max_m3s, 0)),
    "minimum discharge": lambda p: changed(p, discharge_min_m3s=p.natural_inflow_m3s.min(axis=0)),
    "months with no flow": lambda p: p.replace(inflow_m3s=p.inflow_m3s * (np.arange(p.months) > 2)[:, None]),
    "no flow at all": lambda p: p.replace(inflow_m3s=0),
    "free final storage": lambda p: p.replace(final_storage_hm3=p.plants.storage_min_hm3),
    "part-full start": lambda p: p.replace(initial_storage_hm3=p.plants.storage_at(0.8)),
    "unequal months": lambda p: p.replace(hm3_per_m3s=every_other(p.hm3_per_m3s, 0.9)),
    "one month": lambda p: p.window(months=1),
}


@cache
def window(case, months):
    return ltgs.load(case, start="1952-05", months=months)


def assert_matches_newton(result):
    peer = ltgs.solve(result.problem)
    assert (result.status, peer.status) == ("optimal", "optimal")
    assert result.objective == pytest.approx(peer.objective, rel=1e-3, abs=1e-3)


@pytest.fixture(scope="module")
def furnas():
    return ltgs.load("furnas")


@pytest.fixture(scope="module")
def default_run():
    return ltgs.solve(window("grande", 12), "ipm-diagonal")


@pytest.mark.parametrize(
    ("case", "months", "method"),
    [("furnas", 24, "ipm-pc"), ("grande", 6, "ipm-diagonal"), ("grande", 12, "ipm-full")],
)
@pytest.mark.parametrize("variant", VARIANTS)
def test_each_variant_of_a_case_reaches_newtons_optimum(variant, case, months, method):
    assert_matches_newton(ltgs.solve(VARIANTS[variant](window(case, months)), method))


@pytest.mark.parametrize("method", ["ipm-diagonal", "ipm-full", "ipm-pc"])
def test_hydro_just_meets_demand_at_a_linear_cost(furnas, method):
    problem = furnas.replace(demand_mw=0.45 * furnas.demand_mw, cost=(0.04, 50))
    assert_matches_newton(ltgs.solve(problem, method))


@pytest.mark.parametrize(
    "options",
    [
        {"hessian": "full"},
        {"curvature": "absolute"},
        {"curvature": "uniform"},
        {"sigma": 0.5},
        {"predictor_corrector": True},
        {"start": "midpoint"},
        {"mu_floor": 0.5},
        {"line_search": False},
        {"strict_gap": False},
        {"storage_unit": "m3"},
        {"storage_unit": "m3s-month"},
        {"storage_unit": "km3"},
        {"cost_scale": 1e-3},
    ],
    ids=str,
)
def test_each_option_changes_the_path_but_not_the_optimum(options, default_run):
    result = ltgs.solve(default_run.problem, "ipm-diagonal", **options)
    assert result.history.gap.tolist() != default_run.history.gap.tolist()
    assert_matches_newton(result)


@pytest.mark.parametrize(("unit", "hm3"), [("m3", 1e-6), ("m3s-month", 2.628), ("km3", 1e3)])
def test_a_storage_unit_and_a_cost_scale_act_like_rescaling_the_problem(furnas, unit, hm3):
    plants, powers = furnas.plants, hm3 ** np.arange(5)[:, None]
    restated = furnas.replace(
        plants=replace(
            plants,
            storage_min_hm3=plants.storage_min_hm3 / hm3,
            storage_max_hm3=plants.storage_max_hm3 / hm3,
            curves=plants.curves._replace(forebay=plants.curves.forebay * powers),
        ),
        hm3_per_m3s=furnas.hm3_per_m3s / hm3,
        initial_storage_hm3=furnas.initial_storage_hm3 / hm3,
        final_storage_hm3=furnas.final_storage_hm3 / hm3,
        cost=(0.04 * 70, 0),
    )
    ours = ltgs.solve(furnas, "ipm-printed", storage_unit=unit, cost_scale=70, max_iterations=8).history
    theirs = ltgs.solve(restated, "ipm-printed", max_iterations=8).history
    assert ours.gap.to_numpy() == pytest.approx(theirs.gap, rel=1e-6)
    assert 70 * ours.objective.to_numpy() == pytest.approx(theirs.objective, rel=1e-6)


@pytest.mark.parametrize("scale", [0, 1e-320, 1e308])
def test_a_scale_that_the_arithmetic_cannot_undo_is_refused(furnas, scale):
    with pytest.raises(ltgs.InputError, match="cost_scale"):
        ltgs.solve(furnas, "ipm-diagonal", cost_scale=scale)


def test_the_looser_test_stops_on_the_same_path_at_the_first_closed_gap():
    problem = ltgs.load("grande", "wet", months=24)
    whole, loose = (ltgs.solve(problem, "ipm-diagonal", stopping=rule) for rule in ("paper", "gap-primal"))
    closed = whole.history.query("gap <= 1e-3 and primal_infeasibility <= 1e-8").iloc[0]
    assert loose.iterations == closed.iteration < whole.iterations
    assert loose.objective == pytest.approx(closed.objective)


@pytest.mark.parametrize("units", [{}, {"storage_unit": "m3s-month", "cost_scale": 70}], ids=str)
def test_water_value_is_the_fall_in_cost_from_more_inflow(units):
    problem = window("grande", 12)
    values = ltgs.solve(problem, "ipm-full", tolerance=1e-5, **units).array("water_value_per_hm3")
    for month, plant in (0, 0), (5, 3), (11, 14):
        more = np.zeros(problem.inflow_m3s.shape)
        more[month, plant] = 1 / problem.hm3_per_m3s[month]
        low, high = (ltgs.solve(problem.replace(inflow_m3s=problem.inflow_m3s + k * more)) for k in (-1, 1))
        assert values[month, plant] == pytest.approx((low.objective - high.objective) / 2, rel=1e-3)


def test_history_ends_at_the_first_iterate_that_passes(furnas):
    result = ltgs.solve(furnas, "ipm-diagonal")
    history = result.history
    passes = (history[["gap", "dual_infeasibility"]].max(axis=1) <= 1e-3) & (
        history.primal_infeasibility <= 1e-8
    )
    assert passes.tolist() == [False] * result.iterations + [True]
    assert history.objective.iloc[-1] == pytest.approx(result.objective)


def test_the_limits_on_iterations_and_time_are_reported(furnas):
    short = ltgs.solve(furnas, "ipm-diagonal", max_iterations=3)
    assert (short.status, short.iterations) == ("iteration_limit", 3)
    assert ltgs.solve(furnas, "ipm-diagonal", time_limit=1e-9).status == "time_limit"


def test_a_run_that_fails_returns_its_cheapest_feasible_iterate():
    result = ltgs.solve(ltgs.load("grande", period="wet"), "ipm-printed")
    assert result.status in ("stalled", "iteration_limit")
    assert result.feasible
    balanced = result.history.query("primal_infeasibility <= 1e-8")
    assert result.objective == pytest.approx(balanced.objective.min())


def test_overflow_stalls(furnas):
    assert ltgs.solve(furnas.replace(demand_mw=1e200), "ipm-diagonal").status == "stalled"


def test_an_infeasible_problem_is_reported(furnas):
    dry = furnas.replace(inflow_m3s=0, initial_storage_hm3=furnas.plants.storage_min_hm3)
    assert ltgs.solve(dry, "ipm-diagonal").status == "infeasible"


def test_blocks_that_would_not_fit_are_declined(furnas, monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=100))
    assert ltgs.solve(furnas, "ipm-diagonal").status == "too_large"
    assert ltgs.solve(furnas, "ipm-diagonal", factorization="dense").status == "too_large"
    assert ltgs.solve(furnas, "ipm-diagonal", factorization="sparse").status == "optimal"
