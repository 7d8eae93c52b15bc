"""A chain's choices on a grid, as a network whose best path is smoothed. It proves nothing."""

from typing import Any, NamedTuple

import numpy as np

from ltgs._jit import array_kernel
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import Output, nodes
from ltgs.model.problem import Problem
from ltgs.model.production import Array

_NEGLIGIBLE = -16.0  # the logarithm of a weight


class Network(NamedTuple):
    """Nodes are storages, month by month, and then a last one at which all paths end."""

    month: Any  # by node: of the arcs that end there
    first: Any  # by node: the first of those arcs
    source: Any  # by arc
    amounts: Any  # by arc: generation, z and -w, which are paid for at a month's three prices

    def soft_best(self, prices: Array, temperature: float) -> tuple[float, Array]:
        """The soft maximum over the paths, and its gradient: the mean amounts, by month."""
        value, weights = _forward(*self, prices, temperature)
        return value, _means(*self, weights)

    def samples(self, prices: Array, temperature: float, draws: Array) -> Array:
        """The amounts along paths drawn with the soft maximum's weights: one for each row of `draws`."""
        return _sampled(*self, _forward(*self, prices, temperature)[1], draws)


def network_of(
    problem: Problem, chain: Chain, output: Output, storage_hm3: Array, release: Array, steps: int, flows: int
) -> Network:
    """It holds the schedule with these storages and this z, and so has a path."""
    (low, high), spacing = chain.x, (chain.x[1].max() - chain.x[0].min()) / steps
    offsets = spacing * np.arange(-steps - 1, steps + 2)
    levels = [np.unique(np.clip(x + offsets, a, b)) for x, a, b in zip(storage_hm3, low, high, strict=True)]
    counts = np.array([len(level) for level in levels])
    choices = (
        np.sort(np.c_[nodes(problem, chain, flows), release]) if chain.buys else np.empty((len(release), 0))
    )
    room = int(counts[:-1] @ counts[1:]) * (choices.shape[1] + 1 + chain.buys) + counts[-1]
    arcs = _arcs(
        np.concatenate(levels), np.r_[0, counts.cumsum()], problem.hm3_per_m3s, chain.w, chain.buys,
        np.ascontiguousarray(choices), *output[:4], room,
    )  # fmt: skip
    return Network(np.r_[np.repeat(np.arange(-1, problem.months), counts), problem.months], *arcs)


@array_kernel
def _arcs(
    storage: Array, starts: Any, volume: Array, w: Array, buys: bool, choices: Array,
    z: Array, low: Array, high: Array, forebay: Array, room: int,
) -> tuple[Any, Any, Any]:  # fmt: skip
    """Between two storages, an arc for each end of z's range, and for each of the `choices` within it."""
    first, source = np.zeros(len(storage) + 2, np.int64), np.empty(room, np.int32)
    amounts, count = np.zeros((room, 3), np.float32), 0
    for t in range(len(volume)):
        slack = 1e-6 * (1 + abs(z[t, 0]) + abs(z[t, -1]))
        places = np.searchsorted(z[t], choices[t])
        for b in range(starts[t + 1], starts[t + 2]):
            for a in range(starts[t], starts[t + 1]):
                drawdown, r = (storage[a] - storage[b]) / volume[t], (storage[a] + storage[b]) / 2
                left, right = max(z[t, 0], w[0, t] + drawdown), min(z[t, -1], w[1, t] + drawdown)
                if left > right + slack:
                    continue
                share = forebay[0] + r * (forebay[1] + r * (forebay[2] + r * (forebay[3] + r * forebay[4])))
                last = -np.inf
                for c in range(-1, choices.shape[1] + buys):
                    inner = 0 <= c < choices.shape[1]
                    flow = choices[t, c] if inner else (left if c < 0 else right)
                    if flow > last + slack and (flow < right or not inner):
                        m = min(max(places[c] if inner else np.searchsorted(z[t], flow), 1), z.shape[1] - 1)
                        along = min(max(flow - z[t, m - 1], 0) / (z[t, m] - z[t, m - 1] + 1e-300), 1)
                        before = low[t, m - 1] + share * (high[t, m - 1] - low[t, m - 1])
                        after = low[t, m] + share * (high[t, m] - low[t, m])
                        amounts[count, 0] = before + along * (after - before)
                        amounts[count, 1], amounts[count, 2], source[count] = flow, drawdown - flow, a
                        count, last = count + 1, flow
            first[b + 1] = count
    for a in range(starts[-2], starts[-1]):
        source[count] = a
        count += 1
    first[-1] = count
    return first, source[:count], amounts[:count]


@array_kernel
def _values(month: Any, first: Any, source: Any, amounts: Any, prices: Array) -> Array:
    values = np.zeros(len(source))
    for node in range(1, len(month) - 1):
        p0, p1, p2 = prices[month[node], 0], prices[month[node], 1], prices[month[node], 2]
        for k in range(first[node], first[node + 1]):
            values[k] = p0 * amounts[k, 0] + p1 * amounts[k, 1] + p2 * amounts[k, 2]
    return values


@array_kernel
def _forward(
    month: Any, first: Any, source: Any, amounts: Any, prices: Array, temperature: float
) -> tuple[float, Array]:
    """The soft maximum, and each arc's share of the paths that reach its node."""
    weights, reached = _values(month, first, source, amounts, prices / temperature), np.zeros(len(month))
    for node in range(1, len(month)):
        top, total = -np.inf, 0.0
        for k in range(first[node], first[node + 1]):
            weights[k] += reached[source[k]]
            top = max(top, weights[k])
        for k in range(first[node], first[node + 1]):
            weights[k] = np.exp(weights[k] - top) if weights[k] - top > _NEGLIGIBLE else 0.0
            total += weights[k]
        for k in range(first[node], first[node + 1]):
            weights[k] *= 1 / max(total, 1.0)
        reached[node] = top + np.log(total)
    return temperature * reached[-1], weights


@array_kernel
def _means(month: Any, first: Any, source: Any, amounts: Any, weights: Array) -> Array:
    visits, means = np.zeros(len(month)), np.zeros((month[-1] + 1, 3))
    visits[-1] = 1.0
    for node in range(len(month) - 1, 0, -1):
        if visits[node] > 1e-12:
            m0 = m1 = m2 = 0.0
            for k in range(first[node], first[node + 1]):
                share = visits[node] * weights[k]
                visits[source[k]] += share
                m0, m1, m2 = (
                    m0 + share * amounts[k, 0],
                    m1 + share * amounts[k, 1],
                    m2 + share * amounts[k, 2],
                )
            means[month[node], 0] += m0
            means[month[node], 1] += m1
            means[month[node], 2] += m2
    return means[:-1]


@array_kernel
def _sampled(month: Any, first: Any, source: Any, amounts: Any, weights: Array, draws: Array) -> Array:
    found = np.zeros((len(draws), month[-1] + 1, 3))
    for n in range(len(draws)):
        node = len(month) - 1
        while node > 0 and first[node] < first[node + 1]:
            k, left = first[node], draws[n, month[node]]
            while k < first[node + 1] - 1 and left >= weights[k]:
                k, left = k + 1, left - weights[k]
            for j in range(3):
                found[n, month[node], j] = amounts[k, j]
            node = source[k]
    return found[:, :-1]
