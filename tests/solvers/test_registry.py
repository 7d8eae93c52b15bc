"""Registering a method, and refusing a problem that uses a feature which the method lacks."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model.features import FEATURES, FORMAT_1, PAPER_FORM, Feature, unsupported
from ltgs.model.stages import PricedFloors
from ltgs.model.staging import ScenarioTree, on_tree, with_weeks
from ltgs.solvers.registry import find_method, require_features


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
FORK = ScenarioTree(tuple("abcd"), np.array([-1, 0, 1, 1]), np.array([1, 1, 0.5, 0.5]), np.full((4, 2), 30))
# The features that are added to a problem, since no case can state them.
STAGES = {
    "weeks": lambda problem: with_weeks(problem, np.outer([0.1, 2.5, 1, 0.4], problem.inflow_m3s[0])),
    "scenario_tree": lambda problem: on_tree(problem, FORK),
    "priced_floors": lambda problem: problem.replace(priced_floors=PricedFloors(np.ones((3, 2)), [1, 1])),
}


pytestmark = pytest.mark.usefixtures("no_added_methods", "slsqp_in_process")


@cache
def using(feature):
    return STAGES[feature](build({}, {})) if feature in STAGES else build(*USES[feature])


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
    require_features(find_method("able"), problem)
    assert ltgs.solve(build({}, {}), "plain").status == "stalled"
    with pytest.raises(ltgs.InputError, match=rf"'plain' .* '{name}' .*: newton, .*ipopt, able\.$"):
        ltgs.solve(problem, "plain")


@pytest.mark.parametrize("method", ["ipm-diagonal", "ipm-full", "ipm-pc", "slsqp", "ipopt"])
@pytest.mark.parametrize("weeks", [False, True])
def test_the_built_in_methods_support_the_features_that_they_declare(method, weeks):
    columns = {k: v for name in sorted(PAPER_FORM - {"weeks"}) for k, v in USES[name][0].items()}
    settings = {"cost": {"linear": 30, "discount_rate": 3.0}, "calendar_months": True}
    problem = build(columns, settings | limits(storage_max_hm3=290, discharge_max_m3s=40))
    assert set(unsupported(STAGES["weeks"](problem), frozenset())) == PAPER_FORM
    problem = STAGES["weeks"](problem) if weeks else problem
    result = ltgs.solve(problem, method)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(ltgs.solve(problem).objective, rel=1e-3)


@pytest.mark.parametrize(
    ("method", "options"),
    [("ipm-full", {}), ("slsqp", {}), ("piecewise", {"steps": 4000}), ("linprog", {"cost": "quadratic"})],
)
def test_on_uneven_weeks_a_method_finds_ipopts_targets_and_water_values(method, options):
    """The heads are constant, so that the linear models are exact."""
    problem = STAGES["weeks"](
        build({"forebay_1": 0, "tailrace_1": 0}, {"initial_storage": 0, "final_storage": 0})
    )
    result, reference = ltgs.solve(problem, method, **options), ltgs.solve(problem, "ipopt")
    assert result.status == "optimal" and result.objective == pytest.approx(reference.objective, rel=1e-3)
    ours, ipopts = (each.weeks.groupby("week").sum(numeric_only=True) for each in (result, reference))
    for name in ("generation_mw", "water_value_per_hm3"):
        np.testing.assert_allclose(ours[name], ipopts[name], rtol=0.02)


def test_the_linear_models_count_a_week_for_its_share_of_the_month():
    problem = using("weeks")
    share = np.array([168, 168, 168, 226, 730, 730]) / 730
    result = ltgs.solve(problem, "linprog")
    hydro_mw = result.array("discharge_m3s", by_stage=True) @ result.details["productivity"]
    assert result.details["lp_objective"] == pytest.approx(share @ abs(problem.demand_mw - hydro_mw))
    stepped = ltgs.solve(problem, "piecewise")
    assert 0 <= stepped.details["step_error"] < 1e-4 * stepped.objective


@pytest.mark.parametrize("name", ["scenario_tree", "priced_floors"])
def test_piecewise_refuses_trees_and_names_the_methods_that_take_them(name):
    with pytest.raises(ltgs.InputError, match=rf"'{name}' .* have it: newton, ipopt\.$"):
        ltgs.solve(using(name), "piecewise")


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
