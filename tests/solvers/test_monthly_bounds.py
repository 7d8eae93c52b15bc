"""Monthly bounds and discounting, in the methods that take only what the paper's form can state."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import approx_fprime

import ltgs
from ltgs.solvers.baselines.slsqp.program import ScaledProgram
from ltgs.solvers.paper import objective
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import StandardForm


@cache
def limited(case, months=14, **changes):
    """Furnas gets a floor, a ceiling, a month of fixed storage, an outage and a month of fixed discharge."""
    problem = ltgs.load(case, months=months)
    names = "storage_min_hm3", "storage_max_hm3", "discharge_min_m3s", "discharge_max_m3s"
    limits = {name: np.full(problem.inflow_m3s.shape, np.nan) for name in names}
    floor, ceiling, least, most = (limit[:, problem.plants.ids.index("14")] for limit in limits.values())
    floor[2], ceiling[8] = 22_500, 15_000
    floor[5] = ceiling[5] = 19_000
    least[3], most[6] = 900, 0
    least[10] = most[10] = 400
    half = problem.plants.storage_at(0.5)
    return problem.replace(limits=limits, final_storage_hm3=half, **{"discount_rate": 0.5} | changes)


@cache
def solved_by_ipopt(case, linear):
    return ltgs.solve(limited(case, cost=(0.04, linear)), "ipopt")


@pytest.mark.parametrize(
    ("case", "method"),
    [("furnas", method) for method in ("ipm-diagonal", "ipm-full", "ipm-pc", "slsqp")]
    + [("grande", "ipm-full")],
)
@pytest.mark.parametrize("linear", [0, 20])
def test_the_optimum_is_ipopts(case, method, linear, slsqp_in_process):
    problem = limited(case, cost=(0.04, linear))
    result, peer = ltgs.solve(problem, method, tolerance=1e-6), solved_by_ipopt(case, linear)
    assert result.status == peer.status == "optimal"
    assert result.objective == pytest.approx(peer.objective, rel=1e-5)
    assert result.history.objective.iloc[-1] == pytest.approx(result.objective, rel=1e-5)
    ours, theirs = (each.array("water_value_per_hm3")[12] for each in (result, peer))
    assert ours == pytest.approx(theirs, rel=1e-2, abs=1e-2)


def test_the_papers_discounted_derivatives_match_finite_differences():
    form = StandardForm(limited("furnas", cost=(0.04, 20)), Options())
    x = np.r_[form.upper / 2, np.full(form.problem.months, 50.0)]
    gradient, hessian = objective.derivatives(form, x, full=False)
    assert gradient == pytest.approx(approx_fprime(x, lambda y: objective.f(form, y), 1e-4), rel=1e-3)
    second = approx_fprime(x, lambda y: objective.derivatives(form, y, full=False)[0], 1e-4).diagonal()
    assert np.einsum("iitn->itn", hessian)[form.free] == pytest.approx(second, rel=1e-3)


def test_slsqps_discounted_gradient_matches_finite_differences():
    model = ScaledProgram(limited("furnas", cost=(0.04, 20)))
    z = np.minimum(model.upper, 1) / 2
    assert model.gradient(z) == pytest.approx(approx_fprime(z, model.objective, 1e-7), rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("cost", ["absolute", "quadratic"])
def test_the_linear_model_keeps_the_limits(cost):
    result = ltgs.solve(limited("grande", cost=(0.04, 0)), "linprog", cost=cost)
    assert result.status == "optimal"
    assert result.objective >= solved_by_ipopt("grande", 0).objective * (1 - 1e-7)


def test_the_linear_program_discounts_its_mismatches():
    problem = limited("furnas")
    result = ltgs.solve(problem, "linprog")
    mismatch = abs(problem.demand_mw - result.array("discharge_m3s") @ result.details["productivity"])
    assert result.details["lp_objective"] == pytest.approx(mismatch @ 1.5 ** (-np.arange(14) / 12), rel=1e-6)
