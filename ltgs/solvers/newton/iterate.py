"""Kernels that place, measure and move the iterate. docs/algorithm.md derives them."""

import numpy as np

from ltgs.model.production import Array, Cost, Curves, derivatives, marginal_cost, monthly_cost, thermal_mw
from ltgs.solvers.newton.compiled import inlined, kernel
from ltgs.solvers.newton.layout import (
    B_Q,
    DEMAND,
    DS,
    DZ,
    FLOW,
    FLOW_SCALE,
    G_U,
    H_Q,
    H_QQ,
    H_QU,
    H_R,
    H_RQ,
    H_RR,
    H_U,
    H_UU,
    HYDRO,
    INVERSE_S,
    MEAN,
    NATURAL,
    Q_MAX,
    Q_MIN,
    R_MAX,
    RATE,
    RESIDUAL,
    SPILL_MARGIN,
    STORAGE,
    TRIAL,
    H,
    S,
    W,
    Work,
    Z,
)


@inlined
def pass_down(work: Work, plane: int, natural: float) -> None:
    """FLOW = `natural` times the natural flow + what the storages in `plane` release; MEAN = their mean."""
    plant, store, rate = work.plant, work.reservoir, work.month[RATE]
    for i in range(len(work.below)):
        for t in range(len(rate)):
            plant[FLOW, i, t] = 0.0
    for i in range(len(work.below)):
        j, flow = work.row[i], plant[FLOW, i]
        if j >= 0:
            opening, closing, mean = store[plane, j], store[plane, j, 1:], store[MEAN, j]
            for t in range(len(rate)):
                flow[t] += (opening[t] - closing[t]) * rate[t]
                mean[t] = (opening[t] + closing[t]) / 2
        if work.below[i] >= 0:
            add(plant[FLOW, work.below[i]], flow, 1.0)
        if natural:
            add(flow, plant[NATURAL, i], natural)


@inlined
def sum_up(work: Work, plane: int) -> None:
    """Add to each plant's row the rows of every plant downstream: the transpose of `pass_down`."""
    for i in range(len(work.below) - 1, -1, -1):
        if work.below[i] >= 0:
            add(work.plant[plane, i], work.plant[plane, work.below[i]], 1.0)


@inlined
def add(total: Array, part: Array, factor: float) -> None:
    for t in range(len(total)):
        total[t] += factor * part[t]


@inlined
def storage_pair(work: Work, j: int) -> int:
    return 3 * len(work.below) + 2 * j


@kernel
def try_step(work: Work, table: Array, alpha: float) -> tuple[float, float]:
    """Put the slacks `alpha` along the step into TRIAL, and evaluate h and its derivatives there.

    The thermal or the surplus slack then absorbs the error of linearizing h, so that thermal - surplus =
    demand - hydro holds at every iterate. Returns the cost (1), and the cost of the thermal slack.
    """
    plant, store, s, months = work.plant, work.reservoir, work.pair[TRIAL], work.month.shape[1]
    old, step, hydro = work.pair[S], work.pair[DS], work.month[HYDRO]
    for k in range(len(s)):
        for t in range(months):
            s[k, t] = old[k, t] + alpha * step[k, t]
    for i in range(len(work.below)):
        if work.row[i] >= 0:
            closing, room = store[STORAGE, work.row[i], 1:], s[storage_pair(work, work.row[i]) + 1]
            top = work.limit[i, R_MAX]
            for t in range(months):
                closing[t] = top - room[t]
    pass_down(work, STORAGE, 1.0)
    hydro[:] = 0.0
    for i in range(len(work.below)):
        _produce(work, table[i], i)
        add(hydro, plant[H, i], 1.0)
    cost, true, modelled = Cost(work.quadratic, work.linear), 0.0, 0.0
    for t in range(months):
        thermal, surplus = s[-2, t], s[-1, t]
        error = work.month[DEMAND, t] - hydro[t] - (thermal - surplus)
        if (thermal > surplus and error > -thermal / 2) or error > surplus / 2:
            s[-2, t] += error
        else:
            s[-1, t] -= error
        true += monthly_cost(cost, thermal_mw(work.month[DEMAND, t], hydro[t]))
        modelled += monthly_cost(cost, s[-2, t])
    return true, modelled


@inlined
def _produce(work: Work, c: Array, i: int) -> None:
    """Fill in plant i's h and derivatives, in short loops, which the compiler will vectorize."""
    forebay, tailrace = (c[1], c[2], c[3], c[4], c[5]), (c[6], c[7], c[8], c[9], c[10])
    curves = Curves(c[0], forebay, tailrace, c[11], c[12], c[13], c[14])
    p, above, low = work.plant, work.pair[TRIAL, 3 * i], work.limit[i, Q_MIN]
    mean = p[B_Q, i]  # free until the next direction
    if work.row[i] >= 0:
        mean = work.reservoir[MEAN, work.row[i]]
    else:
        mean[:] = work.limit[i, R_MAX]
    for t in range(len(above)):
        d = derivatives(curves, mean[t], low + above[t], p[FLOW, i, t])
        p[H, i, t], p[H_Q, i, t], p[H_U, i, t] = d.h, d.q, d.u
    for t in range(len(above)):
        d = derivatives(curves, mean[t], low + above[t], p[FLOW, i, t])
        p[H_QQ, i, t], p[H_QU, i, t], p[H_UU, i, t] = d.qq, d.qu, d.uu
    if work.row[i] >= 0:
        for t in range(len(above)):
            d = derivatives(curves, mean[t], low + above[t], p[FLOW, i, t])
            p[H_R, i, t], p[H_RR, i, t], p[H_RQ, i, t] = d.r, d.rr, d.rq


@kernel
def barrier_change(work: Work) -> float:
    """The sum of log(trial slack / slack), with one logarithm for many factors."""
    total, product = 0.0, 1.0
    for k in range(work.pair.shape[1]):
        for first in range(0, work.pair.shape[2], 32):
            trial, inverse, part = (
                work.pair[TRIAL, k, first : first + 32],
                work.pair[INVERSE_S, k, first:],
                1.0,
            )
            for t in range(len(trial)):
                part *= trial[t] * inverse[t]
            product *= part
            if not 1e-30 < product < 1e30:
                total, product = total + np.log(product), 1.0
    return total + np.log(product)


@kernel
def accept(work: Work, alpha: float, mu: float) -> tuple[float, float, float]:
    """Move to the trial point, with the multipliers `alpha` along their step.

    A product s·z may not fall far below `mu`. Returns the gap s·z, the primal infeasibility and the dual
    infeasibility: each variable's residual times its range, so in units of cost.
    """
    pair, gap = work.pair, 0.0
    s, z = pair[S], pair[Z]
    for k in range(len(s)):
        for t in range(s.shape[1]):
            s[k, t] = pair[TRIAL, k, t]
            pair[INVERSE_S, k, t] = 1 / s[k, t]
        for t in range(s.shape[1]):
            z[k, t] = max(z[k, t] + alpha * pair[DZ, k, t], 1e-3 * mu * pair[INVERSE_S, k, t])
            pair[W, k, t] = z[k, t] * pair[INVERSE_S, k, t]
            gap += s[k, t] * z[k, t]
    return gap, _primal_infeasibility(work), _dual_infeasibility(work)


@inlined
def _primal_infeasibility(work: Work) -> float:
    """Keep the residual of release - discharge = spill, and return the worst plant's relative sum."""
    plant, s, total = work.plant, work.pair[S], 0.0
    for i in range(len(work.below)):
        offset, size = work.limit[i, SPILL_MARGIN] - work.limit[i, Q_MIN], 0.0
        for t in range(s.shape[1]):
            plant[RESIDUAL, i, t] = plant[FLOW, i, t] + offset - s[3 * i, t] - s[3 * i + 2, t]
            size += abs(plant[RESIDUAL, i, t])
        total = max(total, size / work.limit[i, FLOW_SCALE])
    return total


@inlined
def _dual_infeasibility(work: Work) -> float:
    """The gradient of the Lagrangian."""
    plant, s, z, rate = work.plant, work.pair[S], work.pair[Z], work.month[RATE]
    price, months, total = z[-1], len(rate), 0.0
    for t in range(months):
        residual = marginal_cost(Cost(work.quadratic, work.linear), s[-2, t]) - z[-2, t] - price[t]
        total += abs(residual) * s[-2, t]
    for i in range(len(work.below)):
        k, span = 3 * i, min(work.limit[i, Q_MAX] - work.limit[i, Q_MIN], work.limit[i, FLOW_SCALE])
        for t in range(months):
            total += abs(price[t] * plant[H_Q, i, t] + z[k, t] - z[k + 1, t] - z[k + 2, t]) * span
            plant[G_U, i, t] = price[t] * plant[H_U, i, t] + z[k + 2, t]
    sum_up(work, G_U)
    for i in range(len(work.below)):
        if work.row[i] >= 0:
            k, residual = storage_pair(work, work.row[i]), work.reservoir[MEAN, work.row[i]]
            residual[months] = 0.0
            for t in range(months):
                residual[t] = price[t] * plant[H_R, i, t] / 2 + plant[G_U, i, t] * rate[t]
            for t in range(months):
                closing = residual[t] - 2 * plant[G_U, i, t] * rate[t] + residual[t + 1]
                total += abs(closing + z[k, t] - z[k + 1, t]) * (s[k, t] + s[k + 1, t])
    return total
