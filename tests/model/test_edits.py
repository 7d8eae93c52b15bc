"""Editing a problem's arrays in place, once a solve has filled every cache."""

import copy
import pickle
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest

import ltgs

DERIVED = ["natural_inflow_m3s", "storage_floor_hm3"]
DERIVED += [f"plants.{name}" for name in ("is_reservoir", "upstream_first", "regulating_storage_hm3")]
OWN_EDITS = [
    ("inflow_m3s", (2, 0), 5),
    ("demand_mw", 1, 400),
    ("hm3_per_m3s", 0, 2),
    ("initial_storage_hm3", 0, 100),
    ("final_storage_hm3", 0, 290),
]
PLANT_EDITS = [
    ("plants.downstream", 0, -1),
    ("plants.downstream", slice(None), [-1, 0]),
    ("plants.storage_min_hm3", 0, 140),
    ("plants.storage_min_hm3", 1, 0),
    ("plants.storage_max_hm3", 1, 200),
    ("plants.discharge_min_m3s", 0, 35),
    ("plants.discharge_max_m3s", 1, 30),
    ("plants.curves.k", 0, 0.005),
    ("plants.curves.forebay", (0, 1), 70),
]


def river():
    plants = pd.DataFrame(
        {"id": ["top", "low"], "downstream": ["low", None], "storage_min_hm3": [0, 50]}
        | {"storage_max_hm3": [300, 50], "capacity_mw": 90, "discharge_max_m3s": 100, "k": 0.009}
        | {"forebay_0": 100, "forebay_1": 0.01, "tailrace_0": 0}
    )
    flows = np.random.default_rng(0).uniform(30, 60, (48, 1)) * [1, 1.5]
    inflows = pd.DataFrame(flows, (np.datetime64("2001-01") + np.arange(48)).astype(str), ["top", "low"])
    demand = [300, 100, 200] * 4
    return ltgs.build(plants, inflows, demand_mw=demand, months=4, initial_storage=0.5, final_storage=0.5)


def edited(problem, name, place, value):
    attrgetter(name)(problem)[place] = value
    return problem


def schedule(result):
    return [result.array(name) for name in ("storage_hm3", "discharge_m3s", "spill_m3s")]


@pytest.mark.parametrize("edit", OWN_EDITS + PLANT_EDITS, ids=str)
@pytest.mark.parametrize("method", ["newton", "ipm-full"])
def test_an_edit_after_a_solve_counts_as_one_before_it(method, edit):
    problem, fresh = river(), edited(river(), *edit)
    before = ltgs.solve(problem, method)
    attrgetter(*DERIVED)(problem)
    after = ltgs.solve(edited(problem, *edit), method)
    assert after.status == "optimal"
    assert after.objective == ltgs.solve(fresh, method).objective
    for name in DERIVED:
        np.testing.assert_array_equal(attrgetter(name)(problem), attrgetter(name)(fresh))
    ours, theirs = (ltgs.evaluate(each, *schedule(before)) for each in (problem, fresh))
    assert (ours.objective, ours.violation) == (theirs.objective, theirs.violation)


STUDIES = {
    "compare": lambda problem: ltgs.compare(problem, "newton").results["newton"].objective,
    "simulate": lambda problem: ltgs.simulate(problem, "perfect").objective,
    "sweep": lambda problem: ltgs.sweep(problem).table.objective.tolist(),
    "scenario": lambda problem: ltgs.sweep(river(), {"mine": problem}).table.objective.tolist(),
}


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_the_studies_see_an_edit_and_refuse_a_bad_one(study):
    problem, edit = river(), ("final_storage_hm3", 0, 290)
    before = study(problem)
    assert before != study(edited(problem, *edit)) == study(edited(river(), *edit))
    with pytest.raises(ltgs.InputError, match="demand_mw"):
        study(edited(problem, "demand_mw", 0, np.nan))


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (("inflow_m3s", (1, 1), np.nan), "inflow_m3s: every number must be finite"),
        (("hm3_per_m3s", 1, 0), "hm3_per_m3s above 0"),
        (("final_storage_hm3", 0, 301), "301 is outside the range of plant top"),
        (("initial_storage_hm3", 1, np.nan), "nan is outside the range of plant low"),
        (("plants.storage_max_hm3", 0, 100), "150 is outside the range of plant top"),
        (("plants.discharge_min_m3s", 1, 101), "101 at plant low is above the maximum, discharge_max_m3s"),
        (
            ("plants.curves.forebay", (3, 1), np.inf),
            "curves.forebay: inf at plant low is not a finite number",
        ),
        (("plants.curves.tailrace_max_flow_m3s", 0, np.nan), "nan at plant top is not a finite number"),
        (("plants.downstream", 1, 0), "runs in a loop"),
        (("plants.downstream", 1, 2), "2 at plant low is not a position"),
    ],
)
def test_an_edit_that_spoils_the_problem_is_refused(edit, cause):
    problem = river()
    result = ltgs.solve(problem)
    edited(problem, *edit)
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.solve(problem)
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.evaluate(problem, *schedule(result))
    assert ltgs.evaluate(result.problem, *schedule(result)).feasible


def test_a_negative_maximum_storage_is_refused():
    problem = edited(edited(river(), "plants.storage_min_hm3", 0, -100), "plants.storage_max_hm3", 0, -5)
    problem.initial_storage_hm3[0] = problem.final_storage_hm3[0] = -50
    with pytest.raises(ltgs.InputError, match="storage_max_hm3: -5 at plant top must not be negative"):
        ltgs.solve(problem)


@pytest.mark.parametrize("name", DERIVED)
@pytest.mark.parametrize("passed", [lambda p: p, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))])
def test_a_derived_array_refuses_an_edit(name, passed):
    problem = river()
    attrgetter(name)(problem)
    with pytest.raises(ValueError, match="read-only"):
        edited(passed(problem), name, 0, 0)


@pytest.mark.parametrize("method", ["newton", "aliasing"])
def test_a_result_keeps_what_was_solved(method, monkeypatch):
    monkeypatch.setattr("ltgs.solvers.registry._added", {})
    ltgs.register_method("aliasing", lambda p: ltgs.Solution("stalled", *[p.inflow_m3s] * 3))
    problem = river()
    result, untouched = ltgs.solve(problem, method), ltgs.solve(river(), method)
    assert result.problem is problem
    for edit in OWN_EDITS + PLANT_EDITS:
        edited(problem, *edit)
    pd.testing.assert_frame_equal(result.totals, untouched.totals)
    pd.testing.assert_frame_equal(result.schedule, untouched.schedule)
    assert ltgs.solve(result.problem, method).objective == result.objective
