"""A periodic autoregressive model of order one, PAR(1), of the natural flows at all plants.

"Periodic" means that each month of the year has its own parameters. A plant's natural flow is what would
reach it without any reservoir upstream. `Autoregression` fits the model and makes a simulation's forecasts.
`Sampler` draws the synthetic scenarios of `ltgs.sweep`. See "The inflow model" in docs/scenarios.md. Scenario
trees are drawn from the same moments by `conditional_model`.

An array called `years` holds the flows of one month of the year, in the shape (years, plants).
"""

from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.case import Series
from ltgs.model.production import Array

_MIN_YEARS = 3
_RANK_CUTOFF = 1e-3  # the pseudo-inverse drops singular values below this share of the largest
_ROUNDING_M3S = 1e-6  # a negative flow or a standard deviation below this size is a rounding error
_MIN_VARIATION = 0.05  # a lognormal variable with this coefficient of variation is nearly normal


def calendar(start: str, months: int) -> np.ndarray:
    """Return the month of the year (0 for January) of each of `months` consecutive months from `start`."""
    return (np.datetime64(start, "M").astype(int) + np.arange(months)) % 12


def monthly_means(record: Series) -> Array:
    """Return the mean flow for each month of the year, as (12, plants). Months with a NaN are left out."""
    return np.array([years.mean(axis=0) for years in _by_month(record, record.values, 1)])


def _by_month(record: Series, rows: Array, least: int) -> list[Array]:
    """Group the rows without a NaN by month of the year. Each of the 12 groups needs `least` rows or more."""
    month, known = calendar(record.start, len(rows)), ~np.isnan(rows).any(axis=1)
    groups = [rows[known & (month == m)] for m in range(12)]
    if (fewest := min(map(len, groups))) < least:
        raise InputError(
            f"{record.source}: too short to fit: each month of the year needs {least} or more values, and "
            f"one has {fewest} (months being simulated do not count)"
        )
    return groups


def ratio_or_zero(top: Array, bottom: Array) -> Array:
    """Return top / bottom, or 0 where `bottom` is not positive."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def _deviation(years: Array) -> Array:
    """Return each plant's standard deviation, which is exactly 0 for a constant flow."""
    deviation = years.std(axis=0)
    return np.where(deviation > _ROUNDING_M3S, deviation, 0)


def _lower_bound(years: Array) -> Array:
    """Return each plant's lower bound for one month of the year, from flows of the shape (years, plants).

    The flow above the bound is taken to be lognormal. The bound is 0 unless the month has a negative flow.
    Then it is that of the three-parameter lognormal distribution, fitted by moments: the coefficient of
    variation v = (standard deviation) / (mean - bound) solves v³ + 3v = skewness. The bound is never above a
    recorded flow. Whatever the bound is, the distribution has the record's mean and variance.
    """
    mean, deviation, lowest = years.mean(axis=0), _deviation(years), years.min(axis=0)
    skewness = ratio_or_zero(((years - mean) ** 3).mean(axis=0), deviation**3)
    # 2 sinh(arcsinh(s / 2) / 3) is the real root of v³ + 3v = s.
    variation = np.maximum(2 * np.sinh(np.arcsinh(skewness / 2) / 3), _MIN_VARIATION)
    # For a constant flow, any bound well below it is suitable, such as twice that (negative) flow.
    bound = np.where(deviation > 0, np.minimum(mean - deviation / variation, lowest), 2 * lowest)
    return np.where(lowest < 0, bound, 0)


class LognormalMoments(NamedTuple):
    """The moments of flows that exceed a lower bound by a lognormal amount, for each month of the year."""

    bound: Array  # (12, plants)
    mean: Array  # (12, plants), of the lognormal amounts
    covariance: Array  # (12, plants, plants), of their logarithms
    lag: Array  # (12, plants, plants), the covariance of those logarithms with the ones of the month before

    @property
    def median(self) -> Array:
        """The medians of the lognormal amounts."""
        return self.mean * np.exp(-np.einsum("mii->mi", self.covariance) / 2)


class Autoregression:
    """The model, fitted by the method of moments to a record of natural flows. Months with NaN are ignored.

    Flows may be negative, as they are net of evaporation or withdrawals. A plant is given negative flows only
    in the months of the year in which its record has some.
    """

    def __init__(self, natural_m3s: Series) -> None:
        flows = natural_m3s.values
        flows = np.where(flows < -_ROUNDING_M3S, flows, np.maximum(flows, 0))
        before = np.vstack([np.full_like(flows[:1], np.nan), flows[:-1]])
        # For each month of the year, (years, 2 * plants): its flows, and then those of the month before.
        self._pairs = _by_month(natural_m3s, np.hstack([flows, before]), _MIN_YEARS)
        self._years = _by_month(natural_m3s, flows, _MIN_YEARS)
        self._mean = np.array([years.mean(axis=0) for years in self._years])
        self._deviation = np.array([_deviation(years) for years in self._years])
        self._floor = np.array([np.minimum(years.min(axis=0), 0) for years in self._years])
        self._correlation = np.array([_correlation(*np.hsplit(pair, 2)) for pair in self._pairs])

    def forecast(self, start: str, months: int, last_m3s: Array | None) -> Array:
        """Return the expected natural flows from `start` on, as (months, plants).

        `last_m3s` is the flow in the month before `start`. Its anomaly is that flow minus the mean, in
        standard deviations. Each month multiplies the anomaly by that month's lag-one correlation. If
        `last_m3s` is None, the forecast is the monthly means.

        No prediction is below 0, or below the month's lowest recorded flow if that is negative.
        """
        month = calendar(start, months)
        if last_m3s is None:
            return self._mean[month]
        anomaly = ratio_or_zero(last_m3s - self._mean[month[0] - 1], self._deviation[month[0] - 1])
        decay = np.cumprod(self._correlation[month], axis=0)
        return np.maximum(self._mean[month] + self._deviation[month] * decay * anomaly, self._floor[month])

    def lognormal_moments(self) -> LognormalMoments:
        bound = np.array([_lower_bound(years) for years in self._years])
        mean = self._mean - bound
        covariance, lag = [], []
        for m, (years, pair) in enumerate(zip(self._years, self._pairs, strict=True)):
            now, before = np.hsplit(pair, 2)
            covariance.append(_log_covariance(years - bound[m], years - bound[m], mean[m], mean[m]))
            lag.append(_log_covariance(now - bound[m], before - bound[m - 1], mean[m], mean[m - 1]))
        return LognormalMoments(bound, mean, np.array(covariance), np.array(lag))

    def sampler(self) -> "Sampler":
        return Sampler(self.lognormal_moments())


def _log_covariance(x: Array, y: Array, mean_x: Array, mean_y: Array) -> Array:
    """Return the covariance of log x with log y, as (plants, plants), from samples (years, plants).

    If two lognormal variables have mean 1 and covariance c, their logarithms have covariance log(1 + c).
    """
    relative = ratio_or_zero(x - mean_x, mean_x).T @ ratio_or_zero(y - mean_y, mean_y) / len(x)
    return np.log1p(np.maximum(relative, -0.99))  # a sample can give c <= -1, where the logarithm fails


def _correlation(x: Array, y: Array) -> Array:
    covariance = ((x - x.mean(axis=0)) * (y - y.mean(axis=0))).mean(axis=0)
    return ratio_or_zero(covariance, _deviation(x) * _deviation(y))


class Sampler:
    """Draws series of flows with the given moments, in which each plant depends on last month at all plants.

    The centred logarithms in month t are `root @ w_t`, where w_t = carry @ w_(t-1) + noise @ e_t, and both w
    and the random shock e have unit covariance. Sometimes no such process has all the given covariances.
    Then those within a month are kept, and the lag covariances are reduced by clipping the singular values
    of `carry` at 1.

    Such series are like the record, but this model must not continue from given flows. With many plants for
    the record's years, many singular values are 1, and w would leave too little of the next month to chance.
    """

    def __init__(self, moments: LognormalMoments) -> None:
        self._bound, self._median = moments.bound, moments.median
        self._root = np.array([covariance_root(c) for c in moments.covariance])
        whiten = np.linalg.pinv(self._root, _RANK_CUTOFF)
        left, singular, right = np.linalg.svd(whiten @ moments.lag @ np.roll(whiten, 1, axis=0).mT)
        singular = np.minimum(singular, 1)[:, None]
        self._carry = (left * singular) @ right
        self._noise = (left * np.sqrt(1 - singular**2)) @ left.mT

    def draw(self, start: str, months: int, random: np.random.Generator) -> Array:
        """Draw natural flows of the shape (months, plants), starting from the stationary distribution."""
        month = calendar(start, months)
        shocks = random.standard_normal((months, self._median.shape[1]))
        state, logs = shocks[0], np.empty_like(shocks)
        for t, m in enumerate(month):
            if t:
                state = _matvec(self._carry[m], state) + _matvec(self._noise[m], shocks[t])
            logs[t] = _matvec(self._root[m], state)
        return self._bound[month] + self._median[month] * np.exp(logs)


def _matvec(matrix: Array, vector: Array) -> Array:
    """Return matrix @ vector without BLAS, whose rounding depends on the number of threads."""
    return np.einsum("ij,j->i", matrix, vector)


def covariance_root(covariance: Array) -> Array:
    """Return a square root R of the covariance, so that R @ R.T approximates it and has the same variances.

    R is the symmetric root with negative eigenvalues set to 0. Its rows are then scaled to restore variances.
    """
    values, vectors = np.linalg.eigh(covariance)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    deviation = np.sqrt(np.maximum(covariance.diagonal(), 0))
    return root * ratio_or_zero(deviation, np.linalg.norm(root, axis=1))[:, None]
