"""Steps 3 and 4 of the lower bound (docs/bound.md): bound what a chain can earn, by dynamic programming.

A chain (see `chains`) is paid for its generation and for its release z, and pays for the water w that it
receives. V is the most that it can earn over all months. The terms used here are:

    cells, nodes    the storage range is cut into equal cells, whose ends are the nodes 0 to `cells`
    a, b            the nodes of a month's opening and closing storage
    drawdown        opening less closing storage, as a flow; z = w + drawdown
    relative level  the forebay level, scaled to run from 0 to 1
    bands           the equal intervals into which the relative level is cut
    F               a month's earnings if the chain bought all of z; the true ones add buy_price · drawdown

Step 3 tabulates a month's earnings by relative level and drawdown, with margins for what lies between the
entries. Step 4 finds the best path over the nodes. Because of the margins, that path earns at least as much
as any path of continuous storages.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ltgs._jit import array_kernel
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import GenerationCeiling, chord_error
from ltgs.model.production import Array

_ON_NODE = 1e-11  # a storage within this share of a cell from a node counts as on it
_CELLS_PER_BAND, _MAX_BANDS = 32, 48


class Earnings(NamedTuple):
    """A chain at given prices. In a month it earns at most F(relative level, z) + `buy_price` · drawdown."""

    chain: Chain
    ceiling: GenerationCeiling
    low: Array  # F at the relative level 0, at each of `ceiling.z` and in its shape
    high: Array  # F at the relative level 1
    buy_price: Array  # (months,): the price of w
    hm3_per_m3s: Array  # (months,)

    def table(self, t: int, drawdown_hm3: Array, bands: int) -> Array:
        """Tabulate month t's earnings by relative level and ascending drawdown: (bands + 1, drawdowns).

        Interpolated in both directions, the table is never below the true earnings. A column is -inf if no
        feasible drawdown can be rounded to that column's drawdown.
        """
        drawdown = drawdown_hm3 / self.hm3_per_m3s[t]
        w_low, w_high = self.chain.w[:, t]
        table = _month_table(self.ceiling.z[t], self.low[t], self.high[t], w_low, w_high, drawdown, bands)
        return table + self.buy_price[t] * drawdown


def most_earned(earnings: Earnings, cells: int, out_of_time: Callable[[], bool] = lambda: False) -> float:
    """Return an upper bound on V, or infinity if time runs out. More cells give a closer bound (step 4)."""
    low, high = earnings.chain.storage
    bottom, span = low.min(), high.max() - low.min()
    cells, width = (cells, span / cells) if span else (0, 1.0)  # a fixed storage has one node and no cells
    # By month, the first and the last node, which enclose the range of storage.
    first = np.floor((low - bottom) / width + _ON_NODE).astype(int)
    last = np.ceil((high - bottom) / width - _ON_NODE).astype(int).clip(first, cells)
    drawdown = np.arange(-cells, cells + 1.0) * width  # by a - b + cells

    # A chain that buys no water has one z for each drawdown, so its earnings are linear in the level.
    bands = min(max(cells // _CELLS_PER_BAND, 1), _MAX_BANDS) if earnings.chain.buys else 1
    position = bands * level_ceilings(earnings.ceiling, bottom, width, cells)  # by a + b: the level, in bands
    band = np.minimum(position.astype(int), bands - 1)
    band_starts, within_band = band.searchsorted(np.arange(bands + 1)), position - band

    value = np.zeros(cells + 1)  # by node: the most that can be earned from there to the end
    for t in reversed(range(len(earnings.buy_price))):
        if out_of_time():
            return math.inf
        table = earnings.table(t, drawdown, bands)
        value = _step_back(value, first[t + 1], last[t + 1], table, band_starts, within_band)
    fraction = (low[0] - bottom) / width - first[0]  # where the initial storage lies between its two nodes
    return float(value[first[0]] + fraction * (value[last[0]] - value[first[0]]))


def level_ceilings(ceiling: GenerationCeiling, bottom_hm3: float, width_hm3: float, cells: int) -> Array:
    """Return an ascending array (2 · cells + 1,) whose entry a + b bounds a month's relative level.

    With the storages rounded to the nodes a and b, the month's mean storage is (a + b) / 2 cells above the
    bottom. The true mean may be one cell higher, so the entry is the highest relative level up to there.
    """
    half_cell = width_hm3 / 2 if cells else 0.0
    mean_storage = bottom_hm3 + half_cell * np.arange(2.0 * cells + 1)
    levels = ceiling.relative_level(mean_storage) + chord_error(ceiling.curvature, half_cell)
    one_cell_higher = np.arange(2 * cells + 1) + 2  # the entries are half a cell apart
    return np.maximum.accumulate(levels).take(one_cell_higher, mode="clip").clip(0, 1)


@array_kernel
def _month_table(
    z: Array, low: Array, high: Array, w_low: float, w_high: float, drawdown: Array, bands: int
) -> Array:
    """Return the maximum of F over the z that each drawdown allows, plus a margin (step 3).

    F is piecewise linear over `z`, and runs from `low` to `high` as the level rises. A drawdown allows the z
    from drawdown + `w_low` to drawdown + `w_high`. The result has the shape (bands + 1, drawdowns).
    """
    table = np.full((bands + 1, len(drawdown)), -np.inf)
    # The drawdowns start:stop are feasible, and first:end has one more on each side.
    start, stop = np.searchsorted(drawdown, z[0] - w_high), np.searchsorted(drawdown, z[-1] - w_low, "right")
    first, end = max(start - 1, 0), min(stop + 1, len(drawdown))
    points = drawdown[first:end]
    # Point m allows the breakpoints z[left[m] : right[m]].
    left, right = np.searchsorted(z, points + w_low), np.searchsorted(z, points + w_high, "right")
    corners = np.concatenate((z - w_low, z - w_high))  # the drawdowns at which the maximum can bend down
    next_point = np.searchsorted(points, corners)
    for row in range(bands + 1):
        F = low + row / bands * (high - low)
        # The maximum is at an end of the allowed range, or at a breakpoint inside it.
        best = np.maximum(np.interp(points + w_low, z, F), np.interp(points + w_high, z, F))
        inside = -np.inf
        for m in range(len(points)):
            # The maximum inside the range changes only when the allowed breakpoints do.
            if m == 0 or left[m] != left[m - 1] or right[m] != right[m - 1]:
                inside = F[left[m] : right[m]].max() if left[m] < right[m] else -np.inf
            best[m] = max(best[m], inside)
        # Any value is valid at the two infeasible points. Linear extrapolation loosens the bound least.
        if stop - start > 1:
            if first < start:
                best[0] = 2 * best[1] - best[2]
            if stop < end:
                best[-1] = 2 * best[-2] - best[-3]
        margins = _corner_margins(points, best, corners, np.concatenate((F, F)), next_point)
        # Step 4 overestimates the level. That is safe only if no row is below the row before it.
        table[row, first:end] = np.maximum(best + margins, table[max(row - 1, 0), first:end])
    return table


@array_kernel
def _corner_margins(points: Array, values: Array, corners: Array, heights: Array, next_point: Any) -> Array:
    """Return what to add to the `values` at the `points`, so that their interpolation is above every corner.

    Corner k is (corners[k], heights[k]), and lies between the points next_point[k] - 1 and next_point[k].
    """
    margins = np.zeros(len(points))
    for k, m in enumerate(next_point):
        if 0 < m < len(points):
            fraction = (corners[k] - points[m - 1]) / (points[m] - points[m - 1])
            excess = heights[k] - (values[m - 1] + fraction * (values[m] - values[m - 1]))
            margins[m - 1], margins[m] = max(margins[m - 1], excess), max(margins[m], excess)
    return margins


@array_kernel
def _step_back(
    after: Array, first: int, last: int, table: Array, band_starts: Any, within_band: Array
) -> Array:
    """Do one month of the backward recursion: before[a] = max of earnings(a, b) + after[b] over b.

    `after` and the result `before` have an entry per node, and b runs from `first` to `last` inclusive.
    earnings(a, b) is in column a - b + cells of the month's `table`, between its rows k and k + 1, where
    band_starts[k] ≤ a + b < band_starts[k + 1]. It lies the fraction within_band[a + b] of the way up.
    """
    cells, before = len(after) - 1, np.full(len(after), -np.inf)
    feasible = np.flatnonzero(table[0] > -np.inf)
    for band in range(len(band_starts) - 1):
        base, rise = table[band], table[band + 1] - table[band]
        for b in range(first, last + 1):
            # For a in start:stop, a + b is in this band and the drawdown a - b is feasible.
            start = max(0, band_starts[band] - b, feasible[0] - cells + b)
            stop = min(cells + 1, band_starts[band + 1] - b, feasible[-1] + 1 - cells + b)
            if start < stop:  # slices that all begin at a = start let the compiler vectorize the loop
                best, fraction, future = before[start:stop], within_band[start + b :], after[b]
                bases, rises = base[start - b + cells :], rise[start - b + cells :]
                for i in range(stop - start):
                    best[i] = max(best[i], bases[i] + fraction[i] * rises[i] + future)
    return before
