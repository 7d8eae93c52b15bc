import numpy as np
import pytest

import ltgs
from ltgs.model.case import Series
from ltgs.studies.autoregression import Autoregression


def moments(flows):
    """By month of the year: means, deviations, lag-one correlations, and correlations between plants."""
    years = flows.reshape(-1, 12, flows.shape[1])
    mean, deviation = years.mean(axis=0), years.std(axis=0)
    z = (years - mean) / deviation
    before = np.roll(z.reshape(flows.shape), 1, axis=0).reshape(z.shape)
    before[0, 0] = np.nan
    return mean, deviation, np.nanmean(z * before, axis=0), np.einsum("ymi,ymj->mij", z, z) / len(z)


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


def test_a_short_record_is_refused():
    with pytest.raises(ltgs.InputError, match="record: too short"):
        Autoregression(Series("record", "2000-01", np.ones((30, 1))))
