"""Statistics of costs over many inflow series: their distribution, and an interval for their mean."""

import math

import numpy as np
from scipy.special import stdtrit

from ltgs.model.production import Array

CONFIDENCE = 0.95


def distribution(costs: Array) -> dict[str, float] | None:
    if not len(costs):
        return None
    return {
        "mean": float(costs.mean()),
        "min": float(costs.min()),
        **{f"p{level:02}": float(np.percentile(costs, level)) for level in (5, 25, 50, 75, 95)},
        "max": float(costs.max()),
        **{f"cvar{level}": _cvar(costs, level / 100) for level in (90, 95)},
    }


def _cvar(costs: Array, level: float) -> float:
    """Return the conditional value at risk: the mean of the most expensive share 1 - `level` of the costs.

    If that share is not a whole number of scenarios, the last scenario in it gets a fractional weight.
    """
    weights = np.clip((1 - level) * len(costs) - np.arange(len(costs)), 0, 1)
    return float(np.average(np.sort(costs)[::-1], weights=weights))


def overlap_span(starts: Array, months: int) -> int:
    """Return the most windows that share a month. `starts` has their first months, in ascending order."""
    return int((starts.searchsorted(starts + months) - np.arange(len(starts))).max())


def mean_margin(values: Array, span: int) -> float:
    """Return the half-width of a `CONFIDENCE` interval for the mean of a series, or NaN for a single value.

    Each value shares data with the next `span` - 1, so that neighbours are correlated. The variance of the
    mean is therefore estimated from the series' slowest waves alone: from its first ν cosine coefficients,
    whose periods are at least 4 × `span`. Those are nearly independent, so Student's t with ν degrees of
    freedom applies. Without overlap all n - 1 coefficients count, which gives the usual t interval.
    """
    n = len(values)
    if n < 2:
        return math.nan
    freedom = n - 1 if span == 1 else max(n // (2 * span), 1)
    waves = np.cos(np.pi * np.outer(np.arange(1, freedom + 1), np.arange(n) + 0.5) / n)
    variance = 2 / n * np.mean((waves @ (values - values.mean())) ** 2)
    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2) * math.sqrt(variance / n))
