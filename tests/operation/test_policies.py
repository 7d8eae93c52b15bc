"""The interface of policies: what they are told, what they may answer, and the built-in ones."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ltgs
from ltgs.model.problem import problem_from_case
from ltgs.operation.policies import tree_hedging


def states_of(problem, **terms):
    states = []

    def spy(state):
        states.append(state)
        return ltgs.solve(state.problem)

    ltgs.register_policy("spy", spy)
    ltgs.simulate(problem, policy="spy", **terms)
    return states


def with_other_future(problem, month):
    """Change the inflows from `month` on, in the problem and in its record alike."""
    record = problem.case.inflow_m3s
    values = record.values.copy()
    values[record.rows(problem.inflow_start or problem.start, problem.months)[month:]] *= 0.6
    case = replace(problem.case, inflow_m3s=replace(record, values=values))
    return problem_from_case(case, problem.start, problem.months)


@pytest.mark.parametrize("observe", [False, True])
@pytest.mark.parametrize("horizon", [None, 5])
@pytest.mark.parametrize(
    ("case", "policy"),
    [
        ("grande-thermal", "forecast:scale=0.9"),
        ("grande-thermal", "tree:branches=3"),
        ("furnas", "tree:branches=2x2:history=false"),
        ("furnas", "sdp:storages=21:inflows=7"),
    ],
)
def test_later_inflows_change_no_earlier_decision(case, policy, horizon, observe):
    problem = ltgs.load(case, months=9)
    first, second = (
        ltgs.simulate(p, policy=policy, observe=observe, horizon=horizon)
        for p in (problem, with_other_future(problem, 4))
    )
    assert_array_equal(first.array("storage_hm3")[:4], second.array("storage_hm3")[:4])
    # A plan's water values show what it knew in month 4, whose inflow is the first to differ.
    values = [result.array("water_value_per_hm3") for result in (first, second)]
    assert np.array_equal(values[0][4], values[1][4]) != observe and not np.isnan(values[0][4]).any()


def arrays_within(value, seen):
    """Yield every array of numbers that can be reached from the value, with any that it is a view of."""
    if id(value) not in seen:
        seen[id(value)] = value
        if isinstance(value, np.ndarray):
            yield value
        parts = (
            [*value.values()]
            if isinstance(value, dict)
            else [*value]
            if isinstance(value, tuple | list)
            else []
        )
        for part in [*parts, *getattr(value, "__dict__", {}).values(), getattr(value, "base", None)]:
            yield from arrays_within(part, seen)


@pytest.mark.parametrize("observe", [False, True])
def test_a_state_holds_no_later_inflow_anywhere(observe):
    problem = with_other_future(ltgs.load("furnas", months=8), 0)
    problem.inflow_m3s[:] = problem.case.inflow_m3s.values[256:264] = 700.125 + np.arange(8)[:, None]
    for state in states_of(problem, observe=observe, horizon=4):
        known = state.month + observe
        assert_array_equal(state.inflow_m3s, problem.inflow_m3s[:known])
        reachable = np.concatenate([x.ravel() for x in arrays_within(state, {}) if x.dtype.kind == "f"])
        assert np.isin(problem.inflow_m3s[:, 0], reachable).tolist() == [t < known for t in range(8)]


def test_a_limited_horizon_ends_at_the_storages_of_the_plan_on_mean_inflows():
    problem = ltgs.load("grande", months=18)
    normal = ltgs.solve(states_of(problem, forecast="mean")[0].problem).array("storage_hm3")
    states = states_of(problem, horizon=6)
    assert [state.problem.months for state in states] == [6] * 13 + [5, 4, 3, 2, 1]
    assert_allclose([state.problem.final_storage_hm3 for state in states[:12]], normal[5:17], rtol=1e-6)
    assert_array_equal(states[12].problem.final_storage_hm3, problem.final_storage_hm3)


@pytest.mark.parametrize("case", ["furnas", "grande-thermal"])
def test_returning_a_solve_is_the_policy_forecast(case):
    problem = ltgs.load(case, "wet", months=8)
    ltgs.register_policy("solve", lambda state: ltgs.solve(state.problem))
    own, built_in = ltgs.simulate(problem, policy="solve"), ltgs.simulate(problem, warm_start=False)
    assert built_in.details["months_target_out_of_reach"] == 0 and own.iterations == built_in.iterations
    pd.testing.assert_frame_equal(own.totals, built_in.totals)


def test_a_policy_cannot_change_what_it_is_judged_on():
    def meddle(state):
        decision = ltgs.Decision(state.problem.natural_inflow_m3s[0].copy())
        for array in (
            state.problem.demand_mw,
            state.storage_hm3,
            state.inflow_m3s,
            state.problem.plants.curves.k,
        ):
            array *= 0.5
        return decision

    ltgs.register_policy("meddle", meddle)
    ltgs.register_policy("plain", lambda state: ltgs.Decision(state.problem.natural_inflow_m3s[0]))
    costs = [
        ltgs.simulate(ltgs.load("furnas", months=6), policy=name).objective for name in ("meddle", "plain")
    ]
    assert costs[0] == costs[1]


def test_a_decision_is_matched_by_its_labels_and_its_prices_are_reported():
    problem = ltgs.load("grande-thermal", months=3).replace(
        final_storage_hm3=ltgs.load("grande").plants.storage_min_hm3
    )
    wanted = pd.Series(0.5 * problem.plants.discharge_max_m3s, problem.plants.ids)
    answers = {"array": wanted.to_numpy(), "series": wanted[::-1]}
    ltgs.register_policy(
        "fixed",
        lambda state, form="array": ltgs.Decision(answers[form], marginal_cost=[10, 20, 30 + state.month]),
    )
    array, series = (ltgs.simulate(problem, policy="fixed", form=form) for form in answers)
    assert array.objective == series.objective and series.options["form"] == "series"
    assert_allclose(array.areas.marginal_cost_per_mwh, [10, 20, 30, 10, 20, 31, 10, 20, 32])


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (None, "returned NoneType"),
        (ltgs.Decision([1, 2]), "discharge_m3s needs one number, or one for each of the 1 plants"),
        (ltgs.Decision("much"), "discharge_m3s needs one number"),
        (ltgs.Decision(np.nan), "discharge_m3s of plant 14 is not a finite"),
        (ltgs.Decision(1, np.inf), "spill_m3s of plant 14 is not a finite"),
        (ltgs.Decision(1, reserve_hm3=np.nan), "reserve_hm3 of plant 14"),
    ],
)
def test_a_bad_answer_is_named_with_its_month(answer, words):
    ltgs.register_policy("bad", lambda state: answer if state.month else ltgs.Decision(500))
    with pytest.raises(ltgs.InputError, match=f"policy 'bad' in 1952-06: .*{words}"):
        ltgs.simulate(ltgs.load("furnas", months=3), policy="bad")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--policy", "tre"], "Did you mean 'tree'"),
        (["--policy", "tree:branches=x"], "branches: expected whole numbers"),
        (["--policy", "tree:branch=3"], "policy 'tree' has no option 'branch'"),
        (["--policy", "forecast:scale=0"], "it must be above 0"),
        (["--policy", "forecast:scale"], "OPTION=VALUE"),
        (["--policy", "sdp"], "takes at most 1 plant"),
        (["--policy", "forecast:productivity=constant"], "does not support"),
        (["--policy", "forecast:forecast=mean", "--forecast", "perfect"], "contradicts"),
        (["--horizon", "0"], "horizon"),
    ],
)
def test_bad_usage_is_named(cli, options, words):
    done = cli("simulate", "grande-thermal", *options)
    assert done.returncode == 2 and words in done.stderr


def test_the_commands_options_reach_the_policy(cli):
    done = cli(
        "simulate",
        "furnas",
        "--months",
        6,
        "--policy",
        "tree:branches=3",
        "--observe",
        "--horizon",
        4,
        "--json",
    )
    expected = ltgs.simulate(
        ltgs.load("furnas", months=6), policy="tree", branches=3, observe=True, horizon=4
    )
    summary = json.loads(done.stdout)
    assert summary["objective"] == expected.objective and summary["details"]["policy"] == "tree"


def test_a_scale_leaves_the_observed_month_as_it_is():
    problem = ltgs.load("grande", "wet", months=12)
    stated = states_of(problem, observe=True)[0].problem
    scaled = ltgs.solve(stated.replace(inflow_m3s=stated.inflow_m3s * np.r_[1, [0.9] * 11][:, None]))
    result = ltgs.simulate(problem, policy="forecast:scale=0.9", observe=True)
    assert_allclose(result.array("storage_hm3")[0], scaled.array("storage_hm3")[0], rtol=1e-6)


def test_the_policy_tree_takes_the_decision_and_the_prices_of_hedge(monkeypatch):
    problem, trees, draw = ltgs.load("grande-thermal", months=8), [], tree_hedging._draw
    monkeypatch.setattr(tree_hedging, "_draw", lambda *given: trees.append(draw(*given)) or trees[-1])
    result = ltgs.simulate(problem, policy="tree:branches=4", observe=True)
    monkeypatch.setattr("ltgs.experiments.hedge.draw_tree", lambda *given, **origin: trees[0])
    hedged = ltgs.hedge(problem, foresight=False)
    assert_allclose(result.array("storage_hm3")[0], hedged.decision.storage_hm3, rtol=1e-6)
    assert_allclose(result.areas.marginal_cost_per_mwh[:3], hedged.areas.marginal_cost_per_mwh[:3], rtol=1e-5)


def test_the_policy_tree_goes_on_from_below_a_floor_that_cannot_be_reached():
    problem = ltgs.load("furnas", months=6)
    problem = problem.replace(initial_storage_hm3=6000, limits={"storage_min_hm3": 20000})
    result = ltgs.simulate(problem, policy="tree:branches=3", observe=True)
    assert result.status == "infeasible" and result.details["limits_missed"][0]["month"] == "1952-05"
    assert result.details["months_target_out_of_reach"] == 1  # only the last month was planned without a tree


@pytest.mark.parametrize("case", ["furnas", "grande"])
def test_a_run_over_the_whole_record_says_that_its_model_knows_those_years(case, caplog):
    result = ltgs.simulate(ltgs.load(case, start="1931-05", months=1056), observe=True, horizon=12)
    assert result.status == "optimal" and result.details["regret_equal_storage"] > 0
    assert result.details["fitted_in_sample"] and "fitted to those months too" in caplog.text
    assert not ltgs.simulate(ltgs.load(case, months=3)).details["fitted_in_sample"]
