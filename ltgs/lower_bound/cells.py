"""Steps 3 and 4: a ceiling on all that a chain can earn, by a dynamic program over cells of storage."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ltgs._jit import array_kernel
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import Output, interpolation_error
from ltgs.model.production import Array

_ON_NODE = 1e-11  # of a cell


class Earnings(NamedTuple):
    """A chain at given prices. In a month it earns at most F(share, z) + `bought`·drawdown."""

    chain: Chain
    output: Output
    low: Array  # F at the output's nodes, at the share 0
    high: Array  # and at 1
    bought: Array
    hm3_per_m3s: Array

    def table(self, t: int, drawdown_hm3: Array, bands: int) -> Array:
        """By evenly spaced share and by drawdown. Interpolated both ways, it is above what t earns."""
        drawdown = drawdown_hm3 / self.hm3_per_m3s[t]
        table = _table(self.output.z[t], self.low[t], self.high[t], *self.chain.w[:, t], drawdown, bands)
        return table + self.bought[t] * drawdown


def most_earned(earnings: Earnings, cells: int, hurry: Callable[[], bool] = bool) -> float:
    """V of the chain, from above, for any number of cells. Infinite if a `hurry` cuts it short."""
    low, high = earnings.chain.x
    least, span = low.min(), high.max() - low.min()
    cells, width = (cells, span / cells) if span else (0, 1.0)
    first = np.floor((low - least) / width + _ON_NODE).astype(int)  # each month's nodes enclose its range
    last = np.ceil((high - least) / width - _ON_NODE).astype(int).clip(first, cells)
    bands = min(max(cells // 32, 1), 48) if earnings.chain.buys else 1
    place = bands * top_shares(earnings.output, least, width, cells)
    band = np.minimum(place.astype(int), bands - 1)
    edges, drawdown = band.searchsorted(np.arange(bands + 1)), np.arange(-cells, cells + 1.0) * width

    after = np.zeros(cells + 1)
    for t in reversed(range(len(earnings.bought))):
        if hurry():
            return math.inf
        after = _earlier(
            after, first[t + 1], last[t + 1], earnings.table(t, drawdown, bands), edges, place - band
        )
    upper = (low[0] - least) / width - first[0]
    return float(after[first[0]] + upper * (after[last[0]] - after[first[0]]))


def top_shares(output: Output, least_hm3: float, width_hm3: float, cells: int) -> Array:
    """By the sum of two nodes' numbers: the forebay's highest share up to one cell above their mean."""
    half = width_hm3 / 2 * (cells > 0)
    shares = output.share(least_hm3 + half * np.arange(2.0 * cells + 1)) + interpolation_error(
        output.bend, half
    )
    return np.maximum.accumulate(shares).take(np.arange(2 * cells + 1) + 2, mode="clip").clip(0, 1)


@array_kernel
def _table(
    z: Array, low: Array, high: Array, w_low: float, w_high: float, drawdown: Array, bands: int
) -> Array:
    """The maximum of F over the z that each drawdown allows, raised by the errors of the cells beside it."""
    table = np.full((bands + 1, len(drawdown)), -np.inf)
    start, stop = np.searchsorted(drawdown, z[0] - w_high), np.searchsorted(drawdown, z[-1] - w_low, "right")
    first, end = max(start - 1, 0), min(stop + 1, len(drawdown))  # and a node beyond each end of the feasible
    nodes = drawdown[first:end]
    left, right = np.searchsorted(z, nodes + w_low), np.searchsorted(z, nodes + w_high, "right")
    corners = np.concatenate((z - w_low, z - w_high))  # the drawdowns at which that maximum can bend down
    cell = np.searchsorted(nodes, corners)
    for band in range(bands + 1):
        F = low + band / bands * (high - low)
        best, inner = np.maximum(np.interp(nodes + w_low, z, F), np.interp(nodes + w_high, z, F)), -np.inf
        for m in range(len(nodes)):
            if m == 0 or left[m] != left[m - 1] or right[m] != right[m - 1]:
                inner = F[left[m] : right[m]].max() if left[m] < right[m] else -np.inf
            best[m] = max(best[m], inner)
        if stop - start > 1:  # any value would do for a node beyond, and the tangent's gains least
            best[0] = 2 * best[1] - best[2] if first < start else best[0]
            best[-1] = 2 * best[-2] - best[-3] if stop < end else best[-1]
        error = _errors(nodes, best, corners, np.concatenate((F, F)), cell)
        table[band, first:end] = np.maximum(best + error, table[max(band - 1, 0), first:end])
    return table


@array_kernel
def _errors(nodes: Array, values: Array, corners: Array, heights: Array, cell: Any) -> Array:
    """What to add at each node, so that no corner stands above the line across its cell."""
    error = np.zeros(len(nodes))
    for k, m in enumerate(cell):
        if 0 < m < len(nodes):
            along = (corners[k] - nodes[m - 1]) / (nodes[m] - nodes[m - 1])
            excess = heights[k] - (values[m - 1] + along * (values[m] - values[m - 1]))
            error[m - 1], error[m] = max(error[m - 1], excess), max(error[m], excess)
    return error


@array_kernel
def _earlier(after: Array, first: int, last: int, table: Array, edges: Any, along: Array) -> Array:
    """A month of the recursion: the most from each opening node a, by a closing node b in its range."""
    cells, before = len(after) - 1, np.full(len(after), -np.inf)
    feasible = np.flatnonzero(table[0] > -np.inf)
    for band in range(len(edges) - 1):
        base, rise = table[band], table[band + 1] - table[band]
        for b in range(first, last + 1):
            start = max(0, edges[band] - b, feasible[0] - cells + b)
            stop = min(cells + 1, edges[band + 1] - b, feasible[-1] + 1 - cells + b)
            if start < stop:  # slices that begin at `start` let the compiler work on many nodes at once
                most, share, later = before[start:stop], along[start + b :], after[b]
                lowest, gain = base[start - b + cells :], rise[start - b + cells :]
                for a in range(stop - start):
                    most[a] = max(most[a], lowest[a] + share[a] * gain[a] + later)
    return before
