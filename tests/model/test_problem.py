"""Changing a problem: by `replace`, or by editing its arrays in place after a solve has filled the caches."""

import copy
import dataclasses
import pickle
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model.problem import subproblem
from tests.model.small_cases import dam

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


EXPERIMENTS = {
    "compare": lambda problem: ltgs.compare(problem, "newton").results["newton"].objective,
    "simulate": lambda problem: ltgs.simulate(problem, "perfect").objective,
    "sweep": lambda problem: ltgs.sweep(problem).table.objective.tolist(),
    "scenario": lambda problem: ltgs.sweep(river(), {"mine": problem}).table.objective.tolist(),
}


@pytest.mark.parametrize("experiment", EXPERIMENTS.values(), ids=EXPERIMENTS)
def test_each_experiment_sees_an_edit_and_refuses_a_bad_one(experiment):
    problem, edit = river(), ("final_storage_hm3", 0, 290)
    before = experiment(problem)
    assert before != experiment(edited(problem, *edit)) == experiment(edited(river(), *edit))
    with pytest.raises(ltgs.InputError, match="demand_mw"):
        experiment(edited(problem, "demand_mw", 0, np.nan))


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
def test_an_edit_that_makes_the_problem_invalid_is_refused(edit, cause):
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


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"limits": {"storage_max": 1}}, "storage_max_hm3"),
        ({"limits": {"storage_max_hm3": 1e9}}, "of plant dam in 2020-01: 1e+09 is outside"),
        ({"limits": {"discharge_min_m3s": 301}}, "301 is above the maximum, discharge_max_m3s"),
        ({"limits": {"release_min_m3s": -1}}, "must not be negative"),
        ({"limits": {"capacity_mw": np.inf}}, "inf is not a finite number"),
        ({"demand": 1}, "no field 'demand'. Did you mean 'demand_mw'?"),
        ({"cost": (0.04, -1)}, "cost.linear: -1 must not be negative"),
        ({"limits": 3}, "expected a dict"),
        ({"grid": 3}, "grid: expected"),
        ({"discount_rate": -0.1}, "discount_rate"),
        ({"release_shortfall_per_hm3": "dear"}, "release_shortfall_per_hm3"),
        ({"cap_generation": "no"}, "cap_generation"),
        ({"inflow_start": "May"}, "inflow_start"),
    ],
)
def test_replace_refuses_an_invalid_value(changes, said):
    with pytest.raises(ltgs.InputError) as caught:
        dam().replace(**changes)
    assert said in str(caught.value)


def test_a_grid_is_checked():
    problem = ltgs.load("grande-thermal")
    grid = problem.grid
    for changes, said in (
        ({"cost_per_mwh": -grid.cost_per_mwh}, "cost_per_mwh of"),
        ({"generation_min_mw": grid.generation_max_mw + 1}, "is above the maximum, generation_max_mw"),
        ({"link_capacity_mw": grid.link_capacity_mw[1:]}, "needs an array of the shape"),
        ({"link_to": grid.link_from}, "a link must join two areas"),
        ({"unit_area": grid.unit_area + 9}, "positions in `areas`"),
        ({"deficit_per_mwh": np.nan}, "deficit_per_mwh"),
    ):
        with pytest.raises(ltgs.InputError, match=said):
            problem.replace(grid=dataclasses.replace(grid, **changes))
    with pytest.raises(ltgs.InputError, match="thermal plants"):
        problem.replace(cost=(0.04, 0))


def test_edits_in_place_reach_the_next_solve_but_no_copy_and_no_earlier_result():
    problem = ltgs.load("grande-thermal", months=12)
    before, copies = (
        ltgs.solve(problem),
        (problem.replace(), problem.window(), pickle.loads(pickle.dumps(problem))),
    )
    problem.grid.cost_per_mwh[:] *= 2
    dearer = ltgs.solve(problem).objective
    problem.limits.discharge_max_m3s[:] = problem.plants.discharge_max_m3s / 2
    assert ltgs.solve(problem).objective > dearer > before.objective
    for same in (*copies, before.problem):
        assert ltgs.solve(same).objective == before.objective
    problem.grid.generation_max_mw[3, 0] = -1
    with pytest.raises(ltgs.InputError, match="generation_max_mw"):
        ltgs.solve(problem)


def test_a_part_is_the_window_of_those_months():
    problem = ltgs.load("grande-thermal")
    later = subproblem(problem, 14, 20)
    assert later.snapshot() == problem.window(later.start, 20, later.inflow_start).snapshot()
    assert np.datetime64(later.inflow_start) - np.datetime64(problem.inflow_start) == 14
