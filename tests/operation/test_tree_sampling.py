"""Drawn scenario trees, checked on records whose true process is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr
from threadpoolctl import threadpool_limits

import ltgs
from ltgs.hedging.shortfalls import with_priced_shortfalls
from ltgs.io.tree_table import read_tree, tree_table
from ltgs.model.staging import on_tree
from ltgs.operation import model_branches, tree_sampling
from ltgs.operation.model_branches import stratified_shocks
from ltgs.operation.tree_sampling import TreeSampler, draw_tree, parse_branches
from ltgs.validation.infeasibility import shortage_hm3

both_sources = pytest.mark.parametrize("source", ["model", "history"])
SIGMA, RHO = 0.3, 0.8


def lognormal_record(years, plants=1, seed=0):
    """Return flows of median 100, whose logarithms are an AR(1) with `SIGMA` and `RHO`."""
    logs = np.random.default_rng(seed).standard_normal((12 * years, plants))
    for t in range(1, len(logs)):
        logs[t] = RHO * logs[t - 1] + np.sqrt(1 - RHO**2) * logs[t]
    return 100 * np.exp(SIGMA * logs)


def cascade(natural, months, plants=None, **settings):
    """Return plants along one river, whose record of natural flows begins in 1801-01."""
    ids = [f"p{n}" for n in range(natural.shape[1])]
    table = {"id": ids, "downstream": [*ids[1:], None], "storage_min_hm3": 0, "storage_max_hm3": 500}
    table |= {"capacity_mw": 300, "discharge_max_m3s": 300, "k": 0.009, "forebay_0": 80, "tailrace_0": 0}
    dates = (np.datetime64("1801-01") + np.arange(len(natural))).astype(str)
    inflows = pd.DataFrame(natural, columns=ids).assign(month=dates)
    return ltgs.build(pd.DataFrame(table | (plants or {})), inflows, demand_mw=400, months=months, **settings)


def paths(problem, tree):
    """Return each path's natural flows, as (paths, months, plants), and its probability."""
    staged = on_tree(problem, tree)
    leaves = np.flatnonzero(staged.stages.is_leaf)
    flows = np.array([staged.natural_inflow_m3s[staged.stages.path_to(leaf)] for leaf in leaves])
    return flows, staged.stages.probability[leaves]


def with_first_flow(problem, flow):
    return problem.replace(inflow_m3s=np.r_[[[flow]], problem.inflow_m3s[1:]])


@pytest.fixture(scope="module")
def grande():
    return ltgs.load("grande", months=24)


def test_branches_are_parsed():
    given = [12, np.int64(12), "12", " 12 X 3x2", [12, 3], np.array([4, 1])]
    assert list(map(parse_branches, given)) == [(12,), (12,), (12,), (12, 3, 2), (12, 3), (4, 1)]


@pytest.mark.parametrize(
    "value", [0, -3, 2.5, True, None, "", "12x", "12x0", "12,3", "9" * 5000, [], [2, "a"]]
)
def test_bad_branches_are_refused(value):
    with pytest.raises(
        ltgs.InputError, match="branches: expected whole numbers from 1 up, as in 12 or 12x3x2"
    ):
        parse_branches(value)


def test_a_bad_seed_or_source_is_refused(grande):
    with pytest.raises(ltgs.InputError, match="seed: expected a whole number"):
        draw_tree(grande, (2,), -1, "model")
    with pytest.raises(ltgs.InputError, match="Did you mean 'history'"):
        draw_tree(grande, (2,), 0, "historic")


@both_sources
def test_too_large_a_tree_is_refused_with_its_count(grande, source):
    count = 1 + 6 * 1000 + 6 * 1000**2 + 11 * 1000**3
    with pytest.raises(ltgs.InputError, match=f"{count:,} nodes in 24 months, and the limit is 200,000"):
        draw_tree(grande, (1000, 1000, 1000), 0, source)


@both_sources
@pytest.mark.parametrize(
    ("months", "nodes_by_month"),
    [
        (24, [1] + [4] * 6 + [12] * 6 + [24] * 11),
        (8, [1, 4, 4, 12, 12, 24, 24, 24]),
        (3, [1, 4, 12]),
        (1, [1]),
    ],
)
def test_the_splits_fall_where_the_rule_says(grande, source, months, nodes_by_month, caplog):
    problem = grande.window(months=months)
    tree = draw_tree(problem, (4, 3, 2), 0, source)
    stages = on_tree(problem, tree).stages
    assert np.bincount(stages.month).tolist() == nodes_by_month
    assert np.bincount(stages.month, stages.probability) == pytest.approx(np.ones(months))
    assert ("has room for only" in caplog.text) == (months < 4)
    assert (tree.inflow_m3s[0] == problem.inflow_m3s[0]).all()


@both_sources
def test_a_drawn_tree_is_read_back_from_its_table(grande, source):
    tree = draw_tree(grande, (11, 2), 0, source)
    again = read_tree(tree_table(tree, grande), grande)
    assert again.nodes == tree.nodes and (again.parent == tree.parent).all()
    np.testing.assert_allclose(again.inflow_m3s, tree.inflow_m3s, atol=1e-9)


@both_sources
def test_a_tree_depends_on_its_seed_and_not_on_threads_or_earlier_draws(source):
    problem = ltgs.load("brazil", months=12)
    sampler = TreeSampler(problem, source)
    other = sampler.draw(problem, (5, 2), 2).inflow_m3s
    with threadpool_limits(1):
        first = sampler.draw(problem, (5, 2), 1).inflow_m3s
    assert (draw_tree(problem, (5, 2), 1, source).inflow_m3s == first).all() and (first != other).any()


@both_sources
@pytest.mark.parametrize(
    ("settings", "planned"),
    [
        ({"start": "1805-01"}, np.r_[49:60]),
        ({"start": "1805-01", "post_study_months": 6}, np.r_[49:66]),
        ({"start": "2030-01", "inflow_start": "1805-01"}, np.r_[49:60]),
        ({"start": "1820-07", "wrap_inflows": True}, np.r_[235:240, 0:6]),
    ],
)
def test_a_tree_does_not_know_the_later_inflows(source, settings, planned):
    record = lognormal_record(20)
    flood = record.copy()
    flood[planned] *= 3
    one, other = (draw_tree(cascade(flows, 12, **settings), (20, 2), 0, source) for flows in (record, flood))
    assert (one.inflow_m3s == other.inflow_m3s).all()


@pytest.mark.parametrize("anomaly", [-2, 1.5])
def test_the_model_gives_the_true_conditional_distribution(anomaly):
    problem = with_first_flow(cascade(lognormal_record(600), 6), 100 * np.exp(SIGMA * anomaly))
    logs = np.log(paths(problem, draw_tree(problem, (100, 10), 0, "model"))[0][:, :, 0] / 100) / SIGMA
    decay = RHO ** np.arange(6)
    assert logs.mean(axis=0) == pytest.approx(anomaly * decay, abs=0.15)
    assert logs.std(axis=0) == pytest.approx(np.sqrt(1 - decay**2), abs=0.08)


@both_sources
def test_many_plants_are_forecast_better_than_by_their_means(source):
    """The record has nearly as many plants as years, so a regression on all the plants would do worse."""
    brazil, errors = ltgs.load("brazil", start="1991-01", months=120), []
    sampler, record = TreeSampler(brazil, source), brazil.case.inflow_m3s.values
    for t in range(0, 119, 5):
        problem = brazil.window(str(brazil.dates[t]), 2)
        tree = sampler.draw(problem, (40,), 0)
        forecasts = tree.probability[1:] @ tree.inflow_m3s[1:], record[(t + 1) % 12 :: 12].mean(axis=0)
        errors.append(np.abs(brazil.plants.natural(forecasts - problem.inflow_m3s[1])).sum(axis=1))
    of_tree, of_means = np.mean(errors, axis=0)
    assert of_tree < 0.9 * of_means


@pytest.mark.parametrize("plants", [30, 60])
def test_every_split_has_the_true_spread_however_many_plants_there_are(plants):
    """The record has 30 years, and its plants are independent."""
    problem = cascade(lognormal_record(31, plants), 3)
    logs = np.log(paths(problem, draw_tree(problem, (40, 40), 0, "model"))[0]).reshape(40, 40, 3, plants)
    first, second = logs[:, 0, 1].std(axis=0).mean(), logs[:, :, 2].std(axis=1).mean()
    assert [first, second] == pytest.approx([SIGMA * np.sqrt(1 - RHO**2)] * 2, rel=0.15)


def test_a_drought_at_one_of_many_plants_fades_by_that_plants_own_correlation():
    record = lognormal_record(61, 80)
    record[0] = 100
    record[0, :10] *= np.exp(-2 * SIGMA)
    problem = cascade(record, 7)
    anomaly = np.log(paths(problem, draw_tree(problem, (200,), 0, "model"))[0] / 100).mean(axis=0) / SIGMA
    assert anomaly[:, :10].mean(axis=1) == pytest.approx(-2 * RHO ** np.arange(7), abs=0.15)
    assert np.abs(anomaly[:, 10:]).mean() < 0.15


@pytest.mark.parametrize("count", [1, 4, 5])
def test_stratified_shocks_are_standard_normal(count):
    directions = np.array([[3.0, 4, 0, 0], [6, 8, 0, 0], [0, 0, 0, 0], [1, 0, 1, 0]])
    shocks = stratified_shocks(20_000, count, directions, np.random.default_rng(0))
    pooled = shocks.reshape(-1, 4)
    assert np.abs(pooled.mean(axis=0)).max() < 0.03 and np.abs(np.cov(pooled.T) - np.eye(4)).max() < 0.04
    assert (np.floor(count * ndtr(shocks @ [0.6, 0.8, 0, 0])) == np.arange(count)).all()
    assert (shocks[:, 1::2, 3] == -shocks[:, : count - 1 : 2, 3]).all()


def test_the_mean_inflow_varies_less_than_by_plain_monte_carlo_and_has_no_bias(grande, monkeypatch):
    sampler = TreeSampler(grande)

    def totals():
        return np.array([sampler.draw(grande, (12,), seed).inflow_m3s.sum() for seed in range(150)])

    ours = totals()
    monkeypatch.setattr(
        model_branches, "stratified_shocks", lambda *a: a[3].standard_normal((*a[:2], a[2].shape[1]))
    )
    plain = totals()
    assert plain.var() > 6 * ours.var()
    assert abs(ours.mean() - plain.mean()) < 3 * np.sqrt((ours.var() + plain.var()) / 150)


def test_historical_branches_are_stretches_of_the_record_from_each_stratum():
    record = lognormal_record(24)
    record[::12] = 100  # every January is alike, so no stretch is scaled
    problem, stretches = cascade(record, 12), record[12:, 0].reshape(23, 12)
    flows, probability = paths(problem, draw_tree(problem, (5,), 3, "history"))
    ranked = stretches[stretches.sum(axis=1).argsort()].tolist()
    ranks = [ranked.index(path) for path in flows[:, :, 0].tolist()]
    edges = np.r_[0, np.cumsum(probability) * 23].round()
    assert (
        edges.tolist() == [0, 4, 9, 13, 18, 23] and (edges[:-1] <= ranks).all() and (ranks < edges[1:]).all()
    )
    # After a later split, one branch of each parent goes on with the parent's stretch.
    flows, _ = paths(problem, draw_tree(problem, (5, 2), 3, "history"))
    is_whole = np.isclose(flows[:, None, :, 0], stretches).all(axis=2).any(axis=1)
    assert is_whole.reshape(5, 2).sum(axis=1).tolist() == [1] * 5


def test_historical_branches_are_scaled_by_the_ratio_of_the_forecasts(caplog):
    record = lognormal_record(30)
    problem = with_first_flow(cascade(record, 12), 60)
    flows, probability = paths(problem, draw_tree(problem, (50,), 0, "history"))
    january, february = record[12::12, 0], record[13::12, 0]
    line = np.polynomial.Polynomial.fit(january, february, 1)
    scaled = february * np.clip(line(60) / line(january), 1 / 4, 4)
    assert np.sort(flows[:, 1, 0]) == pytest.approx(np.sort(scaled))
    assert probability == pytest.approx(np.full(29, 1 / 29)) and "has 29 stretches" in caplog.text


@both_sources
@pytest.mark.parametrize("years", [2, 5, 20])
@pytest.mark.parametrize("flow", [0, 70.1, -0.1])
def test_a_constant_record_gives_constant_branches(source, years, flow):
    problem = cascade(np.full((12 * years, 2), [flow, 90]), 24)
    flows, _ = paths(problem, draw_tree(problem, (3, 2), 0, source))
    np.testing.assert_allclose(flows, np.broadcast_to([flow, 90], flows.shape), atol=1e-9)


@pytest.mark.parametrize(
    ("source", "length", "months", "warning"),
    [
        ("model", 60, 60, "too short to leave out the months being planned"),
        ("model", 24, 12, "an assumed standard deviation of 30%"),
        ("model", 3, 3, "an assumed standard deviation of 30%"),
        ("history", 60, 60, "go on from the record's end to its start"),
        ("history", 120, 60, "too few stretches of 60 months"),
        ("history", 24, 12, "ignore the latest flows"),
    ],
)
def test_a_short_record_gives_a_tree_and_a_warning(source, length, months, warning, caplog):
    problem = cascade(lognormal_record(10, 2)[:length], months)
    flows, probability = paths(problem, draw_tree(problem, (12,), 0, source))
    assert warning in caplog.text and probability.sum() == pytest.approx(1)
    assert 70 < flows.mean() < 140 and flows.min() > 0 and flows[:, 1:].std(axis=0).mean() > 5


def test_one_year_has_no_historical_branches():
    with pytest.raises(ltgs.InputError, match="too short for historical branches"):
        draw_tree(cascade(lognormal_record(1), 6), (3,), 0, "history")


@both_sources
def test_negative_flows_are_raised_only_as_far_as_a_schedule_needs(source, monkeypatch, caplog):
    record = lognormal_record(30, 3) - 85
    record[0] = 50
    plants = {"storage_max_hm3": [150, 0, 60], "discharge_min_m3s": [5, 0, 10]}
    problem = cascade(record, 18, plants, final_storage=0)

    def shortage(tree):
        return shortage_hm3(with_priced_shortfalls(on_tree(problem, tree))).sum()

    tree = draw_tree(problem, (6, 2), 0, source)
    assert shortage(tree) == 0 and "negative flows were raised" in caplog.text
    monkeypatch.setattr(tree_sampling, "survivable_flows", lambda *arguments: arguments[-1])
    as_drawn = draw_tree(problem, (6, 2), 0, source)
    assert shortage(as_drawn) > 0
    raised, drawn = (problem.plants.natural(each.inflow_m3s) for each in (tree, as_drawn))
    assert (raised < -1).any() and (drawn >= record.min(axis=0) - 1e-9).all()
    np.testing.assert_allclose(np.maximum(raised, 0), np.maximum(drawn, 0), atol=1e-9)
