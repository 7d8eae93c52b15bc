"""The inflow model of scenario trees, which continues from given natural flows. See docs/trees.md.

It is the contemporaneous PAR(1) model of the flows' logarithms. A plant's anomaly z is its logarithm minus
the mean, in standard deviations. In month t,

    z_t = correlation * z_(t-1) + noise @ e_t,

where the shocks e are independent and standard normal. Each plant remembers only its own anomaly, by its
lag-one `correlation`, and the matrix `noise` makes the plants vary together. Both depend on the month of the
year. No matrix is inverted, so the fit is well-posed even with more plants than years.
"""

from typing import Any

import numpy as np

from ltgs.model.production import Array
from ltgs.operation.inflow_model import LognormalMoments, covariance_root, ratio_or_zero

_MAX_ANOMALY = 4  # a more extreme flow, such as 0, is conditioned on as if it had this anomaly
_ROUNDING_VARIANCE = 1e-18  # a logarithm with less variance is that of a constant flow


class ConditionalModel:
    """Turns shocks into natural flows. A `month` is a month of the year, with 0 for January.

    The flows have the given means and variances, and each plant's own lag-one covariance. To keep the
    correlations C between plants too, the noise needs the covariance C_t - D C_(t-1) D, where D is the
    diagonal matrix of lag-one correlations. That matrix may have negative eigenvalues, which are set to 0.
    The correlations between plants are then only approximate.
    """

    def __init__(self, moments: LognormalMoments) -> None:
        self._bound, self._mean, self._median = moments.bound, moments.mean, moments.median
        variance = np.einsum("mii->mi", moments.covariance)
        self._deviation = deviation = np.sqrt(np.where(variance > _ROUNDING_VARIANCE, variance, 0))
        own_lag = np.einsum("mii->mi", moments.lag)
        self.correlation = ratio_or_zero(own_lag, deviation * np.roll(deviation, 1, axis=0)).clip(-1, 1)
        between_plants = ratio_or_zero(moments.covariance, _outer(deviation))
        unexplained = between_plants - _outer(self.correlation) * np.roll(between_plants, 1, axis=0)
        self._noise = np.array([covariance_root(covariance) for covariance in unexplained])

    def anomaly(self, month: int, natural_m3s: Array) -> Array:
        """Return the anomalies of flows whose last axis is the plants. A constant flow's anomaly is 0."""
        relative = np.maximum(ratio_or_zero(natural_m3s - self._bound[month], self._median[month]), 1e-300)
        return ratio_or_zero(np.log(relative), self._deviation[month]).clip(-_MAX_ANOMALY, _MAX_ANOMALY)

    def flows(self, month: Any, anomaly: Array) -> Array:
        """Return the natural flows that have these anomalies. `month` may be an array, for the axis -2."""
        return self._bound[month] + self._median[month] * np.exp(self._deviation[month] * anomaly)

    def follow(self, anomaly: Array, month: np.ndarray, shocks: Array) -> tuple[Array, Array]:
        """Return the natural flows that the shocks give in these months, and the last month's anomalies.

        The shocks and the flows have the shape (paths, months, plants). `anomaly` is that of the month before
        the first, in the shape (paths, plants).
        """
        anomalies = np.empty_like(shocks)
        for t, m in enumerate(month):
            anomaly = self.correlation[m] * anomaly + shocks[:, t] @ self._noise[m].T
            anomalies[:, t] = anomaly
        return self.flows(month, anomalies), anomaly

    def gradients(self, month: np.ndarray, weights: Array) -> Array:
        """Return the gradients of weighted sums of the flows with respect to the shocks, at the mean flows.

        The weights and the gradients have the shape (sums, months, plants).
        """
        gradients = np.empty_like(weights)
        adjoint = np.zeros_like(weights[:, 0])  # the gradient with respect to the anomalies
        for t, m in reversed(list(enumerate(month))):
            adjoint = adjoint + weights[:, t] * self._mean[m] * self._deviation[m]
            gradients[:, t] = adjoint @ self._noise[m]
            adjoint = adjoint * self.correlation[m]
        return gradients


def _outer(vectors: Array) -> Array:
    """Return the outer product of each row with itself."""
    return vectors[:, :, None] * vectors[:, None]
