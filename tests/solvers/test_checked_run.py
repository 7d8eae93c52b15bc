"""How `ltgs.solve` checks, prices and times a method's answer, shown with methods that a user might add."""

import numpy as np
import pytest

import ltgs

pytestmark = pytest.mark.usefixtures("no_added_methods")


@pytest.fixture(scope="module")
def problem():
    return ltgs.load("furnas", months=6)


def steady(problem, leak=0.0, status="optimal", rounds=1, loud=False):
    """Spill the inflow.

    Nothing is generated.
    """
    flow = problem.inflow_m3s
    return ltgs.Solution(status, problem.initial_storage_hm3 + 0 * flow, 0 * flow, flow + leak)


def solve(problem, solver=steady, **options):
    ltgs.register_method("mine", solver)
    return ltgs.solve(problem, "mine", **options)


def test_an_added_method_is_priced_timed_and_listed(problem):
    result = solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(0.04 * (problem.demand_mw**2).sum())
    assert result.seconds > 0
    listed = ltgs.methods()["mine"]
    assert listed["summary"] == "Spill the inflow."
    assert list(listed["options"]) == ["leak", "status", "rounds", "loud"]


def test_a_false_optimum_is_reported_as_stalled(problem):
    result = solve(problem, leak=1)
    assert (result.status, result.feasible) == ("stalled", False)
    assert "water balance" in result.message


@pytest.mark.parametrize("arrays", [(), np.full((3, 6, 1), np.nan)])
def test_an_optimum_without_numbers_has_no_schedule(problem, arrays):
    result = solve(problem, lambda _: ltgs.Solution("optimal", *arrays))
    assert (result.status, result.objective, len(result.schedule)) == ("stalled", None, 0)


def test_a_false_claim_of_infeasibility_is_reported_as_stalled(problem):
    assert solve(problem, status="infeasible").status == "stalled"


@pytest.mark.parametrize("method", ["newton", "ipm-diagonal", "ipopt", "linprog", "slsqp", "piecewise"])
def test_an_infeasible_problem_is_reported_as_infeasible_by_every_method(problem, method):
    dry = problem.replace(inflow_m3s=1, initial_storage_hm3=problem.plants.storage_min_hm3)
    result = ltgs.solve(dry, method)
    assert (result.status, result.objective) == ("infeasible", None)
    assert "1952-10" in result.message


@pytest.mark.parametrize(
    ("answer", "cause"),
    [(None, "not an ltgs.Solution"), (ltgs.Solution("optimum"), "Did you mean 'optimal'")],
)
def test_a_malformed_answer_is_refused(problem, answer, cause):
    with pytest.raises(ltgs.InputError, match=cause):
        solve(problem, lambda _: answer)


def test_the_totals_give_the_surplus(problem):
    def turbining(problem):
        flow = problem.inflow_m3s
        return ltgs.Solution("optimal", problem.initial_storage_hm3 + 0 * flow, flow, 0 * flow)

    hydro = solve(problem, turbining).totals.hydro_mw
    totals = solve(problem.replace(demand_mw=hydro + [-30, 20, 0, -5, 1, 0]), turbining).totals
    assert list(totals) == [
        "month",
        "demand_mw",
        "hydro_mw",
        "thermal_mw",
        "cost",
        "storage_hm3",
        "surplus_mw",
        "marginal_cost",
    ]
    assert totals.surplus_mw.tolist() == pytest.approx([30, 0, 0, 5, 0, 0])
