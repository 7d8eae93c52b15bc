from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.solvers.baselines.linprog import with_fixed_productivity
from reproduce.exhibit import csv_text
from reproduce.solver_runs import Runs
from reproduce.studies import (
    capacity,
    cross_terms,
    factorization,
    full_vs_diagonal,
    linear_loss_causes,
    linear_models,
    profiles,
    sqp,
    uncertainty,
)


def test_the_controlled_pair_differs_in_one_option():
    comparison = ltgs.compare(ltgs.load("furnas", months=3), full_vs_diagonal.PAIR_LABELS)
    assert list(comparison.differs.values()) == ["hessian=diagonal", "hessian=full"]


def test_operation_counts_follow_from_the_pattern_of_the_factor():
    months, plants = 4, 15
    pattern = np.kron(np.eye(months) + np.eye(months, k=-1), np.ones((plants, plants)))
    counted = factorization.operations(ltgs.load("grande", months=months))
    assert counted["block"] == (np.tril(pattern).sum(axis=0) ** 2).sum()
    assert counted["dense"] == (np.tri(months * plants).sum(axis=0) ** 2).sum()
    # One plant makes the matrix tridiagonal, which needs no fill in any good ordering.
    assert factorization.operations(ltgs.load("furnas", months=months))["sparse"] == 2 * (3 * 2**2 + 1)


def test_the_interval_of_39_draws_is_their_range(monkeypatch):
    draws = [partial(uncertainty.Draw, [float(k)] * 6, {}) for k in range(1, 40)]
    monkeypatch.setattr(uncertainty, "begin", lambda runs: draws)
    row = uncertainty.objectives_table(Runs()).frame.iloc[0]
    assert (row["Ours, low"], row["Ours, high"]) == pytest.approx((1, 39))
    assert row["Ratio, low"] == pytest.approx(row["Objective, paper"] / 39)


def test_no_simplified_model_beats_the_true_optimum(monkeypatch):
    monkeypatch.setattr(linear_loss_causes, "SIX_RUNS", [("furnas", "dry"), ("furnas", "wet")])
    runs = Runs()
    for table in (linear_loss_causes.parts_table(runs), linear_loss_causes.algorithms_table(runs)):
        multiples = table.frame.filter(regex="[cC]ost").to_numpy()
        assert multiples.size >= 6
        assert (multiples >= 1).all()


def test_the_cost_of_the_cap_agrees_with_ipopt():
    cases = dict.fromkeys(("furnas", "grande", "brazil"), ltgs.load("grande", months=12))
    runs = Runs(cases=cases)
    wet = capacity.capped_table(runs).frame.iloc[1]
    problem = runs.problem("grande", "wet")
    free, capped = (ltgs.solve(problem.replace(cap_generation=flag), "ipopt") for flag in (False, True))
    assert wet["Cost, capped"] == pytest.approx(capped.objective, rel=1e-5) and wet["Rise, %"] > 0
    assert wet["Rise, %"] == pytest.approx(100 * (capped.objective / free.objective - 1), abs=2e-3)
    assert wet["Hydro lost, MW"] == pytest.approx(
        free.totals.hydro_mw.mean() - capped.totals.hydro_mw.mean(), abs=0.1
    )


@pytest.mark.parametrize("cost", ["absolute", "quadratic"])
def test_a_linear_models_estimate_is_the_cost_of_its_schedule_at_constant_head(cost):
    result = ltgs.solve(ltgs.load("grande", months=12), "linprog", cost=cost)
    fixed = with_fixed_productivity(result.problem, np.array(result.details["productivity"]))
    priced = ltgs.evaluate(fixed, *map(result.array, ("storage_hm3", "discharge_m3s", "spill_m3s")))
    assert linear_models.own_estimate(result) == pytest.approx(priced.objective)
    assert linear_models.own_estimate(result) != pytest.approx(result.objective)


def test_a_method_is_charged_until_its_cost_stays_accurate():
    costs = [200, 100, 90, 100.2, 100.05, 100.001, 100]  # the second is right only in passing
    history = pd.DataFrame({"iteration": range(7), "seconds": range(1, 8), "objective": costs})
    result = SimpleNamespace(history=history, seconds=8.0, cpu_seconds=4.0)
    assert profiles.effort_to_accuracy(result, 100) == (3.0, 4)


def test_only_the_last_measure_of_the_cross_terms_is_free_of_units():
    best = ltgs.solve(ltgs.load("furnas"))
    in_hm3, in_m3 = (cross_terms.largest_ratios(cross_terms.hessian_at(best, unit)) for unit in ("hm3", "m3"))
    assert in_m3 == pytest.approx((1e6 * in_hm3[0], in_hm3[1]))
    H = np.array([[1.0, -6, 0], [-6, 4, 1], [0, 1, 16]])[..., None, None]
    assert cross_terms.largest_ratios(H) == (6, 3)


def test_slsqps_long_runs_are_carried_over_with_their_origin_unless_asked_for():
    measured = sqp.table(Runs(slsqp_seconds=0.01, code="ltgs 1"))
    assert list(measured.frame["Status"]) == ["time_limit"] * 2 + ["too_large"] * 2
    assert "carried" not in measured.note
    later = sqp.table(Runs(code="ltgs 2", earlier_sqp=csv_text(measured.frame)))
    assert list(later.frame["Measured by"].str[:6]) == ["ltgs 1"] * 2 + ["ltgs 2"] * 2
    assert "carried over from ltgs 1" in later.note
    for unusable in ("", "other,columns\n1,2"):
        assert sqp.trial(Runs(earlier_sqp=unusable), "grande", "dry").status == "not run"
