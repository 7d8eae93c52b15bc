import numpy as np
import pandas as pd
import pytest
import scipy.stats

import ltgs
from ltgs.model.case import Series
from ltgs.operation.inflow_model import Autoregression


def moments(flows):
    """By month of the year: means, deviations, lag-one correlations, and correlations between plants."""
    years = flows.reshape(-1, 12, flows.shape[1])
    mean, deviation = years.mean(axis=0), years.std(axis=0)
    z = (years - mean) / deviation
    before = np.roll(z.reshape(flows.shape), 1, axis=0).reshape(z.shape)
    before[0, 0] = np.nan
    by_month = z.transpose(1, 0, 2)
    cross = by_month.mT @ by_month / len(z)
    return mean, deviation, np.nanmean(z * before, axis=0), cross


@pytest.mark.parametrize("case", ["grande", "brazil"])
def test_synthetic_flows_keep_the_moments_of_the_record(case):
    record = ltgs.load(case, start="1931-01", months=1068).natural_inflow_m3s
    sampler = Autoregression(Series("record", "1931-01", record)).sampler()
    flows = sampler.draw("1931-01", 12 * 6000, np.random.default_rng(0))
    assert flows.min() >= 0
    (mean, deviation, lag, cross), wanted = moments(flows), moments(record)
    np.testing.assert_allclose(mean, wanted[0], rtol=0.04)
    errors = abs(deviation / wanted[1] - 1), abs(lag - wanted[2]), abs(cross - wanted[3])
    for error, typical, worst in zip(errors, (0.02, 0.04, 0.015), (0.1, 0.2, 0.06), strict=True):
        assert error.mean() < typical and error.max() < worst


def test_a_river_that_is_dry_or_constant_stays_so():
    flows = np.random.default_rng(0).gamma(2, size=(120, 3))
    flows[:, 0], flows[::12, 1], flows[:, 2] = 0, 0, 5
    model = Autoregression(Series("record", "2000-01", flows))
    for made in (
        model.sampler().draw("2020-01", 24, np.random.default_rng(1)),
        model.forecast("2020-01", 24, flows[-1]),
    ):
        assert (made[:, 0] == 0).all() and (made[::12, 1] == 0).all() and (made[1:12, 1] > 0).all()
        np.testing.assert_allclose(made[:, 2], 5)


def test_the_forecast_is_the_regression_on_last_month():
    flows = ltgs.load("furnas", start="1931-01", months=1068).natural_inflow_m3s
    forecast = Autoregression(Series("record", "1931-01", flows)).forecast("2020-03", 60, np.array([900.0]))
    assert forecast[0, 0] == pytest.approx(np.polyval(np.polyfit(flows[1::12, 0], flows[2::12, 0], 1), 900))
    assert forecast[-1, 0] == pytest.approx(flows[1::12].mean())


SEASON = np.array([300, 320, 260, 160, 70, -60, -70, -60, 30, 80, 160, 260.0])


def evaporating(years):
    """Natural flows of a lake that loses water in winter, of a plant below it, and of one that never does."""
    shocks = np.random.default_rng(0).standard_normal((12 * years, 3))
    for t in range(1, len(shocks)):
        shocks[t] = 0.6 * shocks[t - 1] + 0.8 * shocks[t]
    lake = np.tile(SEASON, years) + 30 * shocks[:, 0]
    return np.column_stack([lake, lake - 15 + 10 * shocks[:, 1], 100 * np.exp(0.3 * shocks[:, 2])])


def draws(record, years):
    sampler = Autoregression(Series("record", "1900-01", record)).sampler()
    return sampler.draw("1900-01", 12 * years, np.random.default_rng(0))


def test_negative_flows_keep_their_moments_and_their_months():
    record = evaporating(80)
    flows = draws(record, 4000)
    (mean, deviation, lag, cross), wanted = moments(flows), moments(record)
    assert abs((mean - wanted[0]) / wanted[1]).max() < 0.06
    np.testing.assert_allclose(deviation, wanted[1], rtol=0.05)
    np.testing.assert_allclose(lag, wanted[2], atol=0.06)
    np.testing.assert_allclose(cross, wanted[3], atol=0.06)
    negative, recorded = ((x < 0).reshape(-1, 12, 3).mean(axis=0) for x in (flows, record))
    np.testing.assert_allclose(negative, recorded, atol=0.08)
    assert (negative[recorded == 0] == 0).all()
    lost = flows[:, 1] - flows[:, 0]  # the lower plant's incremental flow
    assert (lost.mean(), lost.std()) == pytest.approx((-15, 10), rel=0.15)


def test_a_shifted_lognormal_record_gives_back_its_distribution():
    true = scipy.stats.lognorm(0.4, loc=-120, scale=100)
    flows = draws(true.rvs((12 * 3000, 1), random_state=1), 3000)
    shares = [0.01, 0.1, 0.5, 0.9, 0.99]
    np.testing.assert_allclose(np.quantile(flows, shares), true.ppf(shares), atol=3)


def test_a_negative_flow_that_is_constant_stays_so():
    record = evaporating(20)
    record[:, 0], record[::12, 1] = -0.1, 0
    model = Autoregression(Series("record", "1900-01", record))
    for made in (draws(record, 5), model.forecast("2020-01", 24, record[-1])):
        np.testing.assert_allclose(made[:, 0], -0.1)
        assert (made[::12, 1] == 0).all() and np.isfinite(made).all()


def test_a_surprise_in_a_constant_month_says_nothing_of_the_next():
    record = evaporating(20)[:, 2:]
    record[::12] = 0.1  # whose standard deviation is a rounding error
    forecast = Autoregression(Series("record", "1900-01", record)).forecast("2020-02", 1, np.array([50.0]))
    assert forecast[0, 0] == pytest.approx(record[1::12].mean())


def test_a_forecast_may_be_negative_but_not_below_the_record():
    record = evaporating(80)[:, :1]
    model = Autoregression(Series("record", "1900-01", record))
    line = np.polyfit(record[5::12, 0], record[6::12, 0], 1)
    assert model.forecast("2020-07", 1, np.array([-80.0]))[0, 0] == pytest.approx(np.polyval(line, -80))
    assert model.forecast("2020-07", 1, np.array([-1e4]))[0, 0] == record[6::12].min()
    assert model.forecast("2020-02", 1, np.array([-1e4]))[0, 0] == 0


def test_a_zero_that_rounding_made_negative_changes_no_draw():
    record = evaporating(20)[:, 2:]
    record[7] = 0
    assert (draws(np.where(record, record, -1e-13), 5) == draws(record, 5)).all()


def test_a_seed_keeps_its_draws():
    """Stored sweeps are resumed, so these are the draws of the first release."""
    record = ltgs.load("furnas", start="1931-01", months=1068).natural_inflow_m3s
    np.testing.assert_allclose(
        draws(record, 1)[[0, 5, 11], 0],
        [1665.2131109242425, 616.7217060666045, 943.2234122198932],
        rtol=1e-12,
    )


def test_a_sweep_of_a_lake_with_negative_flows_costs_what_history_does():
    dam = {"id": "dam", "downstream": None, "capacity_mw": 400, "discharge_max_m3s": 400, "k": 0.01}
    dam |= {"storage_min_hm3": 0, "storage_max_hm3": 3000, "forebay_0": 200, "tailrace_0": 100}
    months = pd.period_range("1980-01", periods=12 * 40, freq="M")
    inflows = pd.DataFrame({"dam": evaporating(40)[:, 0]}, months)
    settings = {"demand_mw": 330, "months": 24, "initial_storage": 0.5, "final_storage": 0.3}
    problem = ltgs.build(pd.DataFrame([dam]), inflows, **settings)
    history, drawn = ltgs.sweep(problem).table, ltgs.sweep(problem, synthetic=200).table
    assert (drawn.status == "optimal").all()
    assert drawn.objective.mean() == pytest.approx(history.objective.mean(), rel=0.05)


def test_a_short_record_is_refused():
    with pytest.raises(ltgs.InputError, match="record: too short"):
        Autoregression(Series("record", "2000-01", np.ones((30, 1))))
