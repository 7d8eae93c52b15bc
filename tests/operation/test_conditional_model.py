"""The inflow model of scenario trees, against the records to which it is fitted."""

import numpy as np
import pytest

import ltgs
from ltgs.model.case import Series
from ltgs.model.stored_energy import mean_productivity
from ltgs.operation.conditional_model import ConditionalModel
from ltgs.operation.forecasts import record_for_fitting
from ltgs.operation.inflow_model import Autoregression, calendar, monthly_means
from tests.operation.test_inflow_model import evaporating, moments


def fitted(flows):
    return ConditionalModel(Autoregression(Series("record", "1931-01", flows)).lognormal_moments())


def long_run(record, years):
    shocks = np.random.default_rng(0).standard_normal((1, 12 * years, record.shape[1]))
    return fitted(record).follow(np.zeros_like(record[:1]), calendar("1931-01", 12 * years), shocks)[0][0]


@pytest.fixture(scope="module")
def brazil():
    return ltgs.load("brazil", start="1931-01", months=1068)


@pytest.mark.parametrize(("years", "between_plants"), [(89, 0.04), (30, 0.07)])
def test_flows_keep_the_moments_of_a_long_or_a_short_record(brazil, years, between_plants):
    record = brazil.natural_inflow_m3s[: 12 * years]
    (mean, deviation, lag, cross), wanted = moments(long_run(record, 6000)), moments(record)
    np.testing.assert_allclose(mean, wanted[0], rtol=0.05)
    errors = abs(deviation / wanted[1] - 1), abs(lag - wanted[2]), abs(cross - wanted[3])
    for error, typical in zip(errors, (0.02, 0.01, between_plants), strict=True):
        assert error.mean() < typical


def test_long_droughts_are_milder_than_the_records_as_the_manual_says(brazil):
    def variation(flows):
        energy = (flows @ mean_productivity(brazil.plants)).reshape(-1, 12).sum(axis=1)
        return np.convolve(energy, np.ones(3) / 3, "valid").std() / energy.mean()

    record = brazil.natural_inflow_m3s
    assert [variation(record), variation(long_run(record, 6000))] == pytest.approx([0.14, 0.11], abs=0.005)


def test_negative_flows_keep_their_moments():
    record = evaporating(80)
    (mean, deviation, lag, cross), wanted = moments(long_run(record, 10_000)), moments(record)
    assert abs((mean - wanted[0]) / wanted[1]).max() < 0.06
    np.testing.assert_allclose(deviation, wanted[1], rtol=0.05)
    np.testing.assert_allclose(lag, wanted[2], atol=0.06)
    np.testing.assert_allclose(cross, wanted[3], atol=0.06)


def test_the_anomaly_of_a_drawn_flow_is_the_one_that_it_was_drawn_with():
    model, shocks = fitted(evaporating(40)), np.random.default_rng(0).standard_normal((5, 2, 3))
    flows, anomaly = model.follow(np.zeros((5, 3)), np.r_[5, 6], shocks)
    np.testing.assert_allclose(model.anomaly(6, flows[:, -1]), anomaly)


def test_an_extreme_flow_counts_as_four_deviations_and_a_constant_month_says_nothing():
    record = evaporating(20)[:, [2, 2, 2]]
    record[::12, 2] = 0.1  # whose variance is a rounding error
    assert fitted(record).anomaly(0, np.array([0, 1e9, 50])).tolist() == [-4, 4, 0]


def test_the_gradients_are_those_of_the_drawn_flows():
    """At the mean flows, a flow's gradient is its mean times that of its logarithm, which is linear."""
    record, month = record_for_fitting(ltgs.load("grande"), 0), np.r_[10, 11, 0, 1]
    model = fitted(record.values)
    anomaly = model.anomaly(9, record.values[9:10])
    weights, shocks = np.random.default_rng(0).standard_normal((2, 1, 4, 15))
    change = np.log(model.follow(anomaly, month, shocks)[0] / model.follow(anomaly, month, 0 * shocks)[0])
    expected = (weights * monthly_means(record)[month] * change).sum()
    assert (model.gradients(month, weights) * shocks).sum() == pytest.approx(expected)
