"""Registering a method, and refusing a problem that uses a feature which the method lacks."""

from functools import cache

import pandas as pd
import pytest

import ltgs
from ltgs.model.features import FEATURES, FORMAT_1, PAPER_FORM, Feature, unsupported


def limits(**columns):
    return {"limits": pd.DataFrame({"plant": ["a"], "month": 2} | columns)}


THERMAL = {
    "thermal": pd.DataFrame({"id": ["gas"], "cost_per_mwh": 50, "generation_max_mw": 400}),
    "cost": {"deficit_per_mwh": 900},
}
TWO_AREAS = {
    "thermal": THERMAL["thermal"].assign(area="N"),
    "demand_mw": pd.DataFrame({"month": ["2001-01", "2001-02", "2001-03"], "N": 100, "S": 200}),
}
# Changes to the plants and to the settings of a case that uses no feature.
USES = {
    "cascade": ({"downstream": ["b", None]}, {}),
    "run_of_river": ({"storage_min_hm3": [0, 300]}, {}),
    "minimum_discharge": ({"discharge_min_m3s": [35, 0]}, {}),
    "head_loss": ({"head_loss_quadratic": [0, 1e-3]}, {}),
    "tailrace_limit": ({"tailrace_max_flow_m3s": [20, None]}, {}),
    "linear_cost": ({}, {"cost": {"linear": 30}}),
    "unequal_months": ({}, {"calendar_months": True}),
    "storage_limits": ({}, limits(storage_max_hm3=290)),
    "discharge_limits": ({}, limits(discharge_max_m3s=40)),
    "discounting": ({}, {"cost": {"discount_rate": 3.0}}),
    "minimum_release": ({"release_min_m3s": [20, None]}, {"format": 2}),
    "cap_generation": ({}, {"cap_generation": True}),
    "thermal": ({}, THERMAL),
    "areas": ({"area": ["N", "S"]}, THERMAL | TWO_AREAS),
}


pytestmark = pytest.mark.usefixtures("no_added_methods", "slsqp_in_process")


@cache
def using(feature):
    return build(*USES[feature])


def build(columns, settings):
    plants = {"id": ["a", "b"], "downstream": None, "storage_min_hm3": 0, "storage_max_hm3": 300, "k": 0.009}
    plants |= {"capacity_mw": 90, "discharge_max_m3s": 100, "forebay_0": 100, "forebay_1": 0.01}
    plants |= {"tailrace_0": 0, "tailrace_1": 0.02}
    inflows = pd.DataFrame({"a": [30, 60, 40], "b": [50, 80, 60]}, ["2001-01", "2001-02", "2001-03"])
    return ltgs.build(
        pd.DataFrame(plants | columns), inflows, **{"demand_mw": [300, 150, 200] * 4} | settings
    )


def idle(problem):
    return ltgs.Solution("stalled")


@pytest.mark.parametrize("name", FEATURES)
def test_a_method_is_refused_only_for_the_feature_that_it_lacks(name):
    problem, needed = using(name), ["thermal"] if name == "areas" else []
    ltgs.register_method("able", idle, features=[name, *needed])
    ltgs.register_method("plain", idle, features=needed)
    assert ltgs.methods()["able"]["features"] == [*needed, name]
    assert ltgs.solve(problem, "able").status == ltgs.solve(build({}, {}), "plain").status == "stalled"
    with pytest.raises(ltgs.InputError, match=rf"'plain' .* '{name}' .*: newton, .*ipopt, able\.$"):
        ltgs.solve(problem, "plain")


@pytest.mark.parametrize("method", ["ipm-diagonal", "ipm-full", "ipm-pc", "slsqp", "ipopt"])
def test_the_built_in_methods_support_the_features_that_they_declare(method):
    columns = {k: v for name in sorted(PAPER_FORM) for k, v in USES[name][0].items()}
    settings = {"cost": {"linear": 30, "discount_rate": 3.0}, "calendar_months": True}
    problem = build(columns, settings | limits(storage_max_hm3=290, discharge_max_m3s=40))
    assert not unsupported(problem, PAPER_FORM) and set(unsupported(problem, frozenset())) == PAPER_FORM
    result = ltgs.solve(problem, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ltgs.solve(problem).objective, rel=1e-3)


@pytest.mark.parametrize("name", sorted(FEATURES.keys() - PAPER_FORM))
@pytest.mark.parametrize("method", ["ipm-diagonal", "ipm-full", "ipm-printed", "ipm-pc", "slsqp", "linprog"])
def test_what_the_papers_form_cannot_state_is_refused_by_name(method, name):
    with pytest.raises(ltgs.InputError, match=rf"'{method}' does not support the feature '{name}'"):
        ltgs.solve(using(name), method)


def test_compare_refuses_before_it_solves_anything():
    solved = []
    ltgs.register_method("first", solved.append)
    ltgs.register_method("plain", idle, features=[])
    with pytest.raises(ltgs.InputError, match="'cascade'"):
        ltgs.compare(using("cascade"), ["first", "plain"])
    assert not solved


def test_a_solver_that_declares_nothing_has_no_later_feature(monkeypatch):
    monkeypatch.setitem(FEATURES, "later", Feature("something new", lambda _: True))
    ltgs.register_method("old", idle)
    ltgs.register_method("new", idle, features=["later"])
    assert ltgs.methods()["old"]["features"] == [name for name in USES if name in FORMAT_1]
    with pytest.raises(ltgs.InputError, match=r"'later' .* have it: new\.$"):
        ltgs.solve(build({}, {}), "old")


@pytest.mark.parametrize(("features", "cause"), [(["cascades"], "mean 'cascade'"), ("cascade", "a list")])
def test_features_must_be_a_list_of_known_names(features, cause):
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.register_method("mine", idle, features=features)


def test_the_command_lists_the_features(cli):
    assert cli("methods").stdout.count("features: cascade, run_of_river") == len(ltgs.methods())


@pytest.mark.parametrize(("name", "cause"), [("newton", "built-in"), ("a,b", "cannot name")])
def test_a_name_that_is_taken_or_unusable_is_refused(name, cause):
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.register_method(name, idle)
