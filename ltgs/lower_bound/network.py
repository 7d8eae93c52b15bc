"""An approximate model of one chain's choices, for `multiplier_search`. No proof depends on it.

A chain (see `chains`) receives the water w and releases z. Here its storages and releases are restricted to
a grid, so a way to operate it is a path through a network. A node is a storage at the end of a month. An arc
joins the storages of two successive months with one value of z, and carries three amounts: generation, z
and -w. The arc earns those amounts times the month's three prices.

The best path's earnings have kinks as a function of the prices. So the search uses their soft maximum,
T·log Σ exp(earnings / T) over all paths, at a temperature T. That is smooth, and it gives each path a
probability in proportion to exp(earnings / T). See "The search" in docs/bound.md.
"""

from typing import Any, NamedTuple

import numpy as np

from ltgs._jit import array_kernel
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import GenerationCeiling, release_nodes
from ltgs.model.problem import Problem
from ltgs.model.production import Array

_LOG_NEGLIGIBLE = -16.0  # an arc is dropped if log(its weight / the largest into its node) is below this


class Network(NamedTuple):
    """Node 0 is the initial storage. The storages follow month by month, and all paths end at a last node.

    The arcs are sorted by the node at which they end: those of node n are first_arc[n] : first_arc[n + 1].
    The arcs into the last node carry nothing.
    """

    month: Any  # (nodes,): the month that ends at the node; -1 for node 0, and `months` for the last
    first_arc: Any  # (nodes + 1,)
    source: Any  # (arcs,): the node at which the arc begins
    amounts: Any  # (arcs, 3): generation, z and -w

    def soft_maximum(self, prices: Array, temperature: float) -> tuple[float, Array]:
        """Return the soft maximum at `prices` (months, 3), and its gradient: the expected amounts."""
        value, probabilities = _forward_pass(*self, prices, temperature)
        return value, _expected_amounts(*self, probabilities)

    def sample_paths(self, prices: Array, temperature: float, draws: Array) -> Array:
        """Return the amounts (samples, months, 3) along random paths.

        `draws` (samples, months + 1) holds the random numbers, which are uniform between 0 and 1.
        """
        _, probabilities = _forward_pass(*self, prices, temperature)
        return _sampled_amounts(*self, probabilities, draws)


def network_of(
    problem: Problem,
    chain: Chain,
    ceiling: GenerationCeiling,
    storage_hm3: Array,
    z: Array,
    storage_steps: int,
    release_count: int,
) -> Network:
    """Build a network on a grid through a feasible schedule, so that it has at least one path.

    The schedule has the storages `storage_hm3` (months + 1,) and the releases `z` (months,). The grid has
    `storage_steps` steps over the range of storage, and about `release_count` values of z.
    """
    low, high = chain.storage
    offsets = (high.max() - low.min()) / storage_steps * np.arange(-storage_steps - 1, storage_steps + 2)
    grids = [np.unique(np.clip(storage_hm3[t] + offsets, low[t], high[t])) for t in range(len(low))]
    counts = np.array([len(grid) for grid in grids])  # of the nodes at the start, and at each month's end
    if chain.buys:
        releases = np.sort(np.c_[release_nodes(problem, chain, release_count), z])
        arcs_per_pair = releases.shape[1] + 2  # and the two ends of z's range
    else:  # w is 0, so two storages determine z
        releases, arcs_per_pair = np.empty((problem.months, 0)), 1
    most_arcs = int(counts[:-1] @ counts[1:]) * arcs_per_pair + counts[-1]
    first_arc, source, amounts = _arcs(
        np.concatenate(grids), np.r_[0, counts.cumsum()], problem.hm3_per_m3s, chain.w, chain.buys,
        np.ascontiguousarray(releases), ceiling.z, ceiling.low, ceiling.high, ceiling.scaled_forebay,
        most_arcs,
    )  # fmt: skip
    month = np.r_[np.repeat(np.arange(-1, problem.months), counts), problem.months]
    return Network(month, first_arc, source, amounts)


@array_kernel
def _arcs(
    storage: Array, first_node: Any, hm3_per_m3s: Array, w: Array, buys: bool, releases: Array,
    z: Array, low: Array, high: Array, forebay: Array, most_arcs: int,
) -> tuple[Any, Any, Any]:  # fmt: skip
    """Return the fields `first_arc`, `source` and `amounts` of a network.

    Month t opens at one of the nodes first_node[t] : first_node[t + 1], whose storages are in `storage`.
    An opening node a and a closing node b allow a range of z. They get an arc for each end of that range,
    and for each of the month's `releases` inside it. Generation is read from the chain's ceiling, whose
    fields are `z`, `low`, `high` and `forebay` (see `GenerationCeiling`). r is the month's mean storage.
    """
    first_arc, source = np.zeros(len(storage) + 2, np.int64), np.empty(most_arcs, np.int32)
    amounts, count = np.zeros((most_arcs, 3), np.float32), 0
    listed_count = releases.shape[1]
    for t in range(len(hm3_per_m3s)):
        tolerance = 1e-6 * (1 + abs(z[t, 0]) + abs(z[t, -1]))
        segments = np.searchsorted(z[t], releases[t])
        for b in range(first_node[t + 1], first_node[t + 2]):
            for a in range(first_node[t], first_node[t + 1]):
                drawdown, r = (storage[a] - storage[b]) / hm3_per_m3s[t], (storage[a] + storage[b]) / 2
                z_min, z_max = max(z[t, 0], w[0, t] + drawdown), min(z[t, -1], w[1, t] + drawdown)
                if z_min > z_max + tolerance:
                    continue
                level = forebay[0] + r * (forebay[1] + r * (forebay[2] + r * (forebay[3] + r * forebay[4])))
                previous = -np.inf
                # Choice -1 is z_min. The listed releases follow, and then z_max if the chain buys water.
                for choice in range(-1, listed_count + 1 if buys else listed_count):
                    is_listed = 0 <= choice < listed_count
                    flow = releases[t, choice] if is_listed else (z_min if choice < 0 else z_max)
                    # Skip a repeated flow, and a listed one outside the range from z_min to z_max.
                    if flow > previous + tolerance and (flow < z_max or not is_listed):
                        # Interpolate the ceiling between z[t, m - 1] and z[t, m].
                        m = segments[choice] if is_listed else np.searchsorted(z[t], flow)
                        m = min(max(m, 1), z.shape[1] - 1)
                        fraction = min(max(flow - z[t, m - 1], 0) / (z[t, m] - z[t, m - 1] + 1e-300), 1)
                        left_mw = low[t, m - 1] + level * (high[t, m - 1] - low[t, m - 1])
                        right_mw = low[t, m] + level * (high[t, m] - low[t, m])
                        amounts[count, 0] = left_mw + fraction * (right_mw - left_mw)
                        amounts[count, 1] = flow
                        amounts[count, 2] = drawdown - flow
                        source[count] = a
                        count, previous = count + 1, flow
            first_arc[b + 1] = count
    for a in range(first_node[-2], first_node[-1]):  # the arcs into the last node
        source[count] = a
        count += 1
    first_arc[-1] = count
    return first_arc, source[:count], amounts[:count]


@array_kernel
def _arc_earnings(month: Any, first_arc: Any, source: Any, amounts: Any, prices: Array) -> Array:
    earnings = np.zeros(len(source))
    for node in range(1, len(month) - 1):
        p0, p1, p2 = prices[month[node], 0], prices[month[node], 1], prices[month[node], 2]
        for k in range(first_arc[node], first_arc[node + 1]):
            earnings[k] = p0 * amounts[k, 0] + p1 * amounts[k, 1] + p2 * amounts[k, 2]
    return earnings


@array_kernel
def _forward_pass(
    month: Any, first_arc: Any, source: Any, amounts: Any, prices: Array, temperature: float
) -> tuple[float, Array]:
    """Return the soft maximum, and for each arc the probability that a path into its end node uses it."""
    # One array holds each arc's earnings / T, then the logarithm of its weight, and then its probability.
    weights = _arc_earnings(month, first_arc, source, amounts, prices / temperature)
    log_total = np.zeros(len(month))  # by node: log Σ exp(earnings / T) over the paths that reach it
    for node in range(1, len(month)):
        top, total = -np.inf, 0.0
        for k in range(first_arc[node], first_arc[node + 1]):
            weights[k] += log_total[source[k]]
            top = max(top, weights[k])
        for k in range(first_arc[node], first_arc[node + 1]):
            weights[k] = np.exp(weights[k] - top) if weights[k] - top > _LOG_NEGLIGIBLE else 0.0
            total += weights[k]
        for k in range(first_arc[node], first_arc[node + 1]):
            weights[k] *= 1 / max(total, 1.0)  # the total is below 1 only if no path reaches the node
        log_total[node] = top + np.log(total)
    return temperature * log_total[-1], weights


@array_kernel
def _expected_amounts(month: Any, first_arc: Any, source: Any, amounts: Any, probabilities: Array) -> Array:
    """Return the mean amounts (months, 3) over all paths, by passing probability back from the last node."""
    visits, means = np.zeros(len(month)), np.zeros((month[-1] + 1, 3))
    visits[-1] = 1.0
    for node in range(len(month) - 1, 0, -1):
        if visits[node] > 1e-12:
            generation = sold = minus_bought = 0.0
            for k in range(first_arc[node], first_arc[node + 1]):
                probability = visits[node] * probabilities[k]
                visits[source[k]] += probability
                generation += probability * amounts[k, 0]
                sold += probability * amounts[k, 1]
                minus_bought += probability * amounts[k, 2]
            means[month[node], 0] += generation
            means[month[node], 1] += sold
            means[month[node], 2] += minus_bought
    return means[:-1]


@array_kernel
def _sampled_amounts(
    month: Any, first_arc: Any, source: Any, amounts: Any, probabilities: Array, draws: Array
) -> Array:
    """Walk back from the last node once for each row of `draws`, and choose each arc by its probability."""
    paths = np.zeros((len(draws), month[-1] + 1, 3))
    for n in range(len(draws)):
        node = len(month) - 1
        while node > 0 and first_arc[node] < first_arc[node + 1]:
            k, draw = first_arc[node], draws[n, month[node]]
            while k < first_arc[node + 1] - 1 and draw >= probabilities[k]:
                k, draw = k + 1, draw - probabilities[k]
            for j in range(3):
                paths[n, month[node], j] = amounts[k, j]
            node = source[k]
    return paths[:, :-1]
