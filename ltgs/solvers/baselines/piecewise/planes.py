"""Approximate one plant's production function by the minimum of a few planes, for `piecewise`.

This is the approximate hydro production function (FPHA) of Brazil's planning models, after Diniz and
Maceira (2008). docs/baselines.md lists the steps.
"""

import numpy as np

from ltgs.model.production import Array, Curves, generation_mw

_SPILL_SAMPLES = 9
_ROUNDING = 1e-9  # relative to the plant's range of output


def fit_planes(
    curves: Curves,
    storage_range_hm3: tuple[float, float],
    discharge_max_m3s: float,
    spill_max_m3s: float,
    points: int,
) -> Array:
    """Fit planes to one plant's generation, on a grid of `points` storages by `points` discharges.

    Returns an array of the shape (planes, 4). A row (a, b, c, d) says that generation in MW is at most
    a + b·(mean storage in hm³) + c·(discharge in m³/s) + d·(spill in m³/s).
    """
    storage_min, storage_max = storage_range_hm3
    spans = np.array([storage_max - storage_min, discharge_max_m3s])
    square = np.mgrid[:points, :points].reshape(2, -1).T / (points - 1)  # the grid, scaled to a unit square
    storage, discharge = (square * spans + [storage_min, 0]).T
    exact = generation_mw(curves, storage, discharge, discharge)

    planes = _upper_hull(square, exact)
    heights = planes[:, :1] + planes[:, 1:] @ square.T  # (planes, grid points)
    hull = heights.min(axis=0)
    # The hull is never below the exact values. Scale it by one least-squares factor to remove that bias.
    planes *= hull @ exact / (hull @ hull) if hull.any() else 1.0
    slopes = np.divide(planes[:, 1:], spans, out=np.zeros((len(planes), 2)), where=spans > 0)

    # A plane's slope in spill is the mean over the grid points at which it is the lowest plane.
    is_lowest = heights <= hull + 10 * _ROUNDING * np.ptp(exact)
    slope_sums = is_lowest @ _spill_slopes(curves, storage, discharge, spill_max_m3s)
    spill_slopes = slope_sums / is_lowest.sum(axis=1)
    return np.c_[planes[:, 0] - slopes[:, 0] * storage_min, slopes, np.minimum(spill_slopes, 0)]


def _upper_hull(square: Array, values: Array) -> Array:
    """Find the upper facets of the convex hull of `values` (n,) at points `square` (n, 2) of a unit square.

    Returns (planes, 3), with a row for each distinct plane: its height at the origin, and its two slopes.
    """
    from scipy.spatial import ConvexHull  # slow to import

    low, span = values.min(), np.ptp(values) or 1.0
    # A point under all the others gives the hull a volume even if the values lie in one plane.
    facets = ConvexHull(np.vstack([np.c_[square, (values - low) / span], [0.5, 0.5, -1]])).equations
    upper = facets[facets[:, 2] > _ROUNDING]  # each row is an outward normal and an offset
    planes = -upper[:, [3, 0, 1]] / upper[:, [2]]  # solve normal · point + offset = 0 for the height
    planes[np.abs(planes) < _ROUNDING] = 0
    _, distinct = np.unique(np.round(planes / _ROUNDING), axis=0, return_index=True)
    return span * planes[distinct] + [low, 0, 0]


def _spill_slopes(curves: Curves, storage: Array, discharge: Array, spill_max_m3s: float) -> Array:
    """Return the least-squares slope of generation in spill, from 0 to the maximum, at each grid point."""
    spill = np.linspace(0, spill_max_m3s, _SPILL_SAMPLES)
    output = generation_mw(curves, storage, discharge, discharge + spill[:, None])
    return spill @ (output - output[0]) / (spill @ spill or 1.0)
