"""The reduced system K + GᵀG in the storages: K is block tridiagonal by month, and G has a row per month.

K joins only reservoirs of one basin. With one group of reservoirs, GᵀG is folded into the blocks. With
several, each is factored alone and the Woodbury identity joins them through a matrix of order months.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from ltgs.model.plants import Plants
from ltgs.model.production import Array
from ltgs.solvers.newton.compiled import inlined, kernel, shaped
from ltgs.solvers.newton.iterate import add
from ltgs.solvers.newton.layout import (
    BARRIER,
    G_CLOSE,
    G_OPEN,
    M_RR,
    M_RU,
    M_UU,
    RATE,
    RHO,
    STEP,
    Index,
    Work,
    river_of,
)
from ltgs.solvers.newton.tiles import (
    TILE,
    aligned_zeros,
    backward,
    factor_panel,
    forward,
    padded,
    set_product,
    subtract_product,
)

# Splitting asks more of the matrix (K alone must be definite), so it has to save this factor in work.
_SPLIT_GAIN = 4


class Blocks(NamedTuple):
    groups: Index  # a row each: first and end reservoir, first and end link, padded size, offsets of its data
    links: Index  # a row per two reservoirs j <= k of one basin: j, k, the plant where their waters meet
    plant: Index  # each reservoir's plant
    panels: Array  # per group and month [U | V | Y]: the factor's diagonal and next block, and U⁻ᵀGᵀ
    vector: Array  # per group, a row per month
    joint: Array  # I + YᵀY and a spare row; no columns if there is one group


@lru_cache(maxsize=8)
def _links(plants: Plants) -> Index:
    river, links = river_of(plants), []
    stores, below = river.plant.tolist(), river.below.tolist()
    for j, meet in enumerate(stores):
        for k in range(j, len(stores)):
            while 0 <= meet < stores[k]:  # everything upstream of a plant comes directly before it
                meet = below[meet]
            if meet < 0:
                break
            links.append((j, k, meet))
    return np.array(links, dtype=np.int64).reshape(-1, 3)


def _flops(edges: list[int], months: int) -> float:
    sizes = [end - first for first, end in zip(edges, edges[1:], strict=False)]
    flops = sum(7 / 3 * months * n**3 for n in sizes)
    if len(sizes) > 1:
        flops += sum(1.5 * (months * n) ** 2 + n * months**3 / 3 for n in sizes) + months**3 / 3
    return flops


@lru_cache(maxsize=8)
def _plan(plants: Plants, months: int, split: bool | None) -> tuple[Index, int, int, int, float]:
    links, count = _links(plants), int(plants.is_reservoir.sum())
    ends = np.zeros(count, dtype=np.int64)
    np.maximum.at(ends, links[:, 0], links[:, 1] + 1)
    edges = [0, 0]
    for end in np.unique(ends).tolist():  # a basin joins the last group if that has room in its padding
        if end - edges[-2] > padded(edges[-1] - edges[-2]) > 0:
            edges.append(end)
        edges[-1] = end
    if split is False or (split is None and _SPLIT_GAIN * _flops(edges, months) > _flops([0, count], months)):
        edges = [0, count]
    extra = padded(months) if len(edges) > 2 else 0
    groups, panels, vector = [], 0, 0
    for first, end in zip(edges, edges[1:], strict=False):
        n = padded(end - first)
        groups.append((first, end, *np.searchsorted(links[:, 0], [first, end]), n, panels, vector))
        panels, vector = panels + months * n * (2 * n + extra), vector + (months + 2) * n
    return np.array(groups, dtype=np.int64), panels, vector, extra, _flops(edges, months)


def allocate(plants: Plants, months: int, split: bool | None = None) -> tuple[Blocks, float]:
    """The factor's storage, and the operations in one factorization. `split` None picks the cheaper form."""
    groups, panels, vector, extra, flops = _plan(plants, months, split)
    arrays = aligned_zeros(panels), np.zeros(vector), np.zeros((extra + 1, extra))
    return Blocks(groups, _links(plants), river_of(plants).plant, *arrays), flops


@register_jitable(inline="always")
def _group(blocks: Blocks, g: int, months: int) -> tuple[Array, Array]:
    n = blocks.groups[g, 4]
    panels = shaped(blocks.panels[blocks.groups[g, 5] :], (months, n, 2 * n + blocks.joint.shape[1]))
    return panels, shaped(blocks.vector[blocks.groups[g, 6] :], (months + 2, n))


@inlined
def _assemble(work: Work, blocks: Blocks, g: int, t: int, panel: Array, scratch: Array) -> None:
    """Row t of the blocks: the closing storage of month t, which also opens month t + 1."""
    p, store, month, n = work.plant, work.reservoir, work.month, len(panel)
    first, count = blocks.groups[g, 0], blocks.groups[g, 1] - blocks.groups[g, 0]
    after, more = min(t + 1, month.shape[1] - 1), 1.0 * (t + 1 < month.shape[1])
    root, root_after = np.sqrt(month[RHO, t]), more * np.sqrt(month[RHO, after])
    for j in range(n):
        scratch[0, j] = scratch[1, j] = scratch[2, j] = 0.0
    for j in range(count):
        scratch[0, j] = root * store[G_CLOSE, first + j, t]
        scratch[1, j] = root_after * store[G_OPEN, first + j, after]
        scratch[2, j] = root_after * store[G_CLOSE, first + j, after]
    if blocks.joint.shape[1]:
        for j in range(n):
            panel[j, :] = 0.0
            panel[j, 2 * n + after] = scratch[1, j]
            panel[j, 2 * n + t] = scratch[0, j]
    else:
        for i in range(0, n, TILE):
            for j in range(i, n, TILE):
                set_product(panel, i, j, scratch, 0, 0, j, True)
            for j in range(0, n, TILE):
                set_product(panel, i, n + j, scratch, 1, 2, j, False)
    rate, rate_after = month[RATE, t], more * month[RATE, after]
    for link in range(blocks.groups[g, 2], blocks.groups[g, 3]):
        a, b = np.uintp(blocks.links[link, 0] - first), np.uintp(blocks.links[link, 1] - first)
        meet = np.uintp(blocks.links[link, 2])
        direct = 0.5 * (blocks.links[link, 2] == blocks.plant[np.uintp(blocks.links[link, 1])])
        release, cross = p[M_UU, meet, after] * rate_after**2, direct * p[M_RU, meet, after] * rate_after
        panel[a, b] += release + cross + (p[M_UU, meet, t] * rate - direct * p[M_RU, meet, t]) * rate
        panel[a, np.uintp(n) + b] += cross - release
        panel[b, np.uintp(n) + a] -= cross + release * (a != b)
    for j in range(count):
        i = blocks.plant[first + j]
        mean = more * p[M_RR, i, after] / 4
        cross = (p[M_RU, i, after] * rate_after - p[M_RU, i, t] * rate) / 2
        panel[j, j] += store[BARRIER, first + j, t] + p[M_RR, i, t] / 4 + mean + cross
        panel[j, n + j] += mean
    for j in range(count, n):
        panel[j, j] = 1.0


@kernel
def factor(work: Work, blocks: Blocks, lift: float) -> bool:
    """Assemble and factor, a month at a time, the diagonal times 1 + `lift`. False if not definite."""
    months, extra = work.month.shape[1], blocks.joint.shape[1]
    if len(blocks.plant) == 1:
        return _factor_single(work, blocks, lift)
    joint = blocks.joint[:extra]
    joint[:] = 0.0
    for g in range(len(blocks.groups)):
        panels, scratch = _group(blocks, g, months)
        n = panels.shape[1]
        for t in range(months):
            panel, filled = panels[t], min(extra, (t + 1 + TILE) // TILE * TILE)
            _assemble(work, blocks, g, t, panel, scratch)
            for i in range(n if lift else 0):
                panel[i, i] *= 1 + lift
            for i in range(0, n if t else 0, TILE):
                for j in range(i, n, TILE):
                    subtract_product(panel, i, j, panels[t - 1], n + i, n + j, n)
                for j in range(2 * n, 2 * n + filled, TILE):
                    subtract_product(panel, i, j, panels[t - 1], n + i, j, n)
            if not factor_panel(panel, 2 * n + filled):
                return False
            for i in range(0, filled, TILE):
                for j in range(i, filled, TILE):
                    subtract_product(joint, i, j, panel, 2 * n + i, 2 * n + j, n)
    for i in range(extra):
        for j in range(extra):
            joint[i, j] = (i == j) - joint[i, j]
    return factor_panel(joint, extra)


@kernel
def solve(work: Work, blocks: Blocks) -> None:
    """Replace the right-hand side in STEP by the solution."""
    months, extra, step = work.month.shape[1], blocks.joint.shape[1], work.reservoir[STEP]
    if len(blocks.plant) == 1:
        _solve_single(blocks, step[0, 1:])
        return
    joint, shared = blocks.joint[:extra], blocks.joint[extra]
    shared[:] = 0.0
    for g in range(len(blocks.groups)):
        (panels, x), first = _group(blocks, g, months), blocks.groups[g, 0]
        n = x.shape[1]
        x[:] = 0.0
        for j in range(blocks.groups[g, 1] - first):
            for t in range(months):
                x[t, j] = step[first + j, t + 1]
        for t in range(months):
            forward(panels[t], 2 * n, x, t)
            for j in range(n if extra else 0):
                add(shared, panels[t, j, 2 * n :], x[t, j])
    forward(joint, extra, blocks.joint, extra)
    backward(joint, extra, blocks.joint, extra)
    for g in range(len(blocks.groups)):
        (panels, x), first = _group(blocks, g, months), blocks.groups[g, 0]
        n = x.shape[1]
        for t in range(months - 1, -1, -1):
            for j in range(n if extra else 0):
                row, total = panels[t, j, 2 * n :], 0.0
                for k in range(extra):
                    total += row[k] * shared[k]
                x[t, j] -= total
            backward(panels[t], 2 * n, x, t)
        for j in range(blocks.groups[g, 1] - first):
            for t in range(months):
                step[first + j, t + 1] = x[t, j]


@inlined
def _factor_single(work: Work, blocks: Blocks, lift: float) -> bool:
    """With one reservoir the matrix is tridiagonal, and a tile would be all padding: LDLᵀ on numbers."""
    panels, scratch = _group(blocks, 0, work.month.shape[1])
    carried = 0.0
    for t in range(len(panels)):
        _assemble(work, blocks, 0, t, panels[t], scratch)
        pivot, coupling = panels[t, 0, 0] * (1 + lift) - carried, panels[t, 0, TILE]
        if not pivot > 0:
            return False
        panels[t, 0, 0], panels[t, 0, TILE] = 1 / pivot, coupling / pivot
        carried = coupling * panels[t, 0, TILE]
    return True


@inlined
def _solve_single(blocks: Blocks, x: Array) -> None:
    panels, _ = _group(blocks, 0, len(x))
    for t in range(1, len(x)):
        x[t] -= panels[t - 1, 0, TILE] * x[t - 1]
    later = 0.0
    for t in range(len(x) - 1, -1, -1):
        later = x[t] = x[t] * panels[t, 0, 0] - panels[t, 0, TILE] * later
