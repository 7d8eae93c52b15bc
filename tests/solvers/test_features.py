"""Which features a problem uses, and what a method that lacks one is asked."""

import pandas as pd
import pytest

import ltgs
from ltgs.model.features import FEATURES, Feature

# Changes to the plants and to the settings of a case that uses no feature.
USES = {
    "cascade": ({"downstream": ["b", None]}, {}),
    "run_of_river": ({"storage_min_hm3": [0, 300]}, {}),
    "minimum_discharge": ({"discharge_min_m3s": [35, 0]}, {}),
    "head_loss": ({"head_loss_quadratic": [0, 1e-3]}, {}),
    "tailrace_limit": ({"tailrace_max_flow_m3s": [20, None]}, {}),
    "linear_cost": ({}, {"cost": {"linear": 30}}),
    "unequal_months": ({}, {"calendar_months": True}),
}


@pytest.fixture(autouse=True)
def no_added_methods(monkeypatch):
    monkeypatch.setattr("ltgs.solvers.registry._added", {})


def build(columns, settings):
    plants = {"id": ["a", "b"], "downstream": None, "storage_min_hm3": 0, "storage_max_hm3": 300, "k": 0.009}
    plants |= {"capacity_mw": 90, "discharge_max_m3s": 100, "forebay_0": 100, "forebay_1": 0.01}
    plants |= {"tailrace_0": 0, "tailrace_1": 0.02}
    inflows = pd.DataFrame({"a": [30, 60, 40], "b": [50, 80, 60]}, ["2001-01", "2001-02", "2001-03"])
    return ltgs.build(pd.DataFrame(plants | columns), inflows, demand_mw=[300, 150, 200] * 4, **settings)


def idle(problem):
    return ltgs.Solution("stalled")


@pytest.mark.parametrize("name", FEATURES)
def test_a_method_is_refused_just_the_feature_that_it_lacks(name):
    problem = build(*USES[name])
    ltgs.register_method("able", idle, features=[name])
    ltgs.register_method("plain", idle, features=[])
    assert ltgs.methods()["able"]["features"] == [name]
    assert ltgs.solve(problem, "able").status == ltgs.solve(build({}, {}), "plain").status == "stalled"
    with pytest.raises(ltgs.InputError, match=rf"'plain' .* '{name}' .*: newton, .*, ipopt, able\.$"):
        ltgs.solve(problem, "plain")


@pytest.mark.parametrize("method", ["ipm-diagonal", "ipm-full", "ipm-pc", "slsqp", "ipopt"])
def test_the_built_in_methods_honour_the_features_that_they_claim(method):
    problem = build(*({k: v for use in USES.values() for k, v in use[part].items()} for part in (0, 1)))
    result = ltgs.solve(problem, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ltgs.solve(problem).objective, rel=1e-3)


def test_compare_refuses_before_it_solves_anything():
    solved = []
    ltgs.register_method("first", solved.append)
    ltgs.register_method("plain", idle, features=[])
    with pytest.raises(ltgs.InputError, match="'cascade'"):
        ltgs.compare(build(*USES["cascade"]), ["first", "plain"])
    assert not solved


def test_a_solver_that_declares_nothing_has_no_later_feature(monkeypatch):
    monkeypatch.setitem(FEATURES, "later", Feature("something new", lambda _: True))
    ltgs.register_method("old", idle)
    ltgs.register_method("new", idle, features=["later"])
    assert ltgs.methods()["old"]["features"] == list(USES)
    with pytest.raises(ltgs.InputError, match=r"'later' .* have it: new\.$"):
        ltgs.solve(build({}, {}), "old")


@pytest.mark.parametrize(("features", "cause"), [(["cascades"], "mean 'cascade'"), ("cascade", "a list")])
def test_features_must_be_a_list_of_known_names(features, cause):
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.register_method("mine", idle, features=features)


def test_the_command_lists_the_features(cli):
    assert cli("methods").stdout.count("features: cascade, run_of_river") == len(ltgs.methods())
