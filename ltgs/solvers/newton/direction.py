"""Kernels that reduce the Newton system to the storages, and recover the whole step from theirs."""

from ltgs.model.production import Cost, marginal_cost
from ltgs.solvers.newton.compiled import as_float, as_integer, inlined, kernel, shaped
from ltgs.solvers.newton.iterate import pass_down, storage_pair, sum_up
from ltgs.solvers.newton.layout import (
    B_Q,
    BARRIER,
    CROSS_R,
    CROSS_U,
    DS,
    DZ,
    ETA,
    FLOW,
    G_CLOSE,
    G_OPEN,
    G_R,
    G_U,
    H_Q,
    H_QQ,
    H_QU,
    H_R,
    H_RQ,
    H_RR,
    H_U,
    H_UU,
    INVERSE_Q,
    INVERSE_S,
    KAPPA,
    M_RR,
    M_RU,
    M_UU,
    MEAN,
    PRICE,
    Q_ONLY,
    RATE,
    RESIDUAL,
    RHO,
    STEP,
    S,
    W,
    Work,
    Y,
    Z,
)


@kernel
def condense(work: Work, theta: float) -> None:
    """Eliminate thermal generation and discharge, with the indefinite curvature scaled by `theta`.

    Each month is left with a 2×2 matrix M per plant, in mean storage and release, plus RHO·G Gᵀ.
    """
    p, w, month, price = work.plant, work.pair[W], work.month, work.pair[Z, -1]
    months, rho = len(price), work.month[RHO]
    for t in range(months):
        rho[t] = 1 / w[-1, t] + 1 / (2 * work.quadratic + w[-2, t])
        month[KAPPA, t] = 1 / rho[t]
    for i in range(len(work.below)):
        k = 3 * i
        for t in range(months):
            tail = -price[t] * p[H_QU, i, t]
            own = w[k, t] + w[k + 1, t] - price[t] * p[H_QQ, i, t] + 2 * (1 - theta) * max(tail, 0.0)
            p[Q_ONLY, i, t], p[INVERSE_Q, i, t] = own + theta * tail, 1 / (own + w[k + 2, t])
        for t in range(months):
            tail, spill = -theta * price[t] * p[H_QU, i, t], w[k + 2, t]
            p[CROSS_U, i, t] = (tail - spill) * p[INVERSE_Q, i, t]
            p[M_UU, i, t] = (spill * (p[Q_ONLY, i, t] + tail) - tail * tail) * p[INVERSE_Q, i, t]
        for t in range(months):
            p[M_UU, i, t] += _tamed(-price[t] * p[H_UU, i, t], theta)
            p[G_U, i, t] = p[H_U, i, t] - p[CROSS_U, i, t] * p[H_Q, i, t]
        for t in range(months):
            rho[t] += p[H_Q, i, t] * p[H_Q, i, t] * p[INVERSE_Q, i, t]
        if work.row[i] >= 0:
            for t in range(months):
                head = -theta * price[t] * p[H_RQ, i, t]
                p[CROSS_R, i, t], p[M_RU, i, t] = head * p[INVERSE_Q, i, t], -head * p[CROSS_U, i, t]
            for t in range(months):
                head = -theta * price[t] * p[H_RQ, i, t]
                p[M_RR, i, t] = _tamed(-price[t] * p[H_RR, i, t], theta) - head * p[CROSS_R, i, t]
    for t in range(months):
        rho[t] = 1 / rho[t]
    sum_up(work, M_UU)
    sum_up(work, G_U)
    for i in range(len(work.below)):
        j = work.row[i]
        if j >= 0:
            k, store = storage_pair(work, j), work.reservoir
            for t in range(months):
                p[G_R, i, t] = (p[H_R, i, t] - p[CROSS_R, i, t] * p[H_Q, i, t]) / 2
                store[BARRIER, j, t] = w[k, t] + w[k + 1, t]
            for t in range(months):
                through = p[G_U, i, t] * month[RATE, t]
                store[G_OPEN, j, t], store[G_CLOSE, j, t] = p[G_R, i, t] + through, p[G_R, i, t] - through


@inlined
def _tamed(curvature: float, theta: float) -> float:
    return max(curvature, theta * curvature)


@kernel
def reduce(work: Work, mu: float, second_order: float) -> None:
    """Put into STEP the right-hand side that aims each s·z at `mu` - `second_order`·ds·dz."""
    p, pair, month, y, w = work.plant, work.pair, work.month, work.pair[Y], work.pair[W]
    months, price, beta = month.shape[1], month[PRICE], month[ETA]
    for k in range(len(y)):
        for t in range(months):
            y[k, t] = (mu - second_order * pair[DS, k, t] * pair[DZ, k, t]) * pair[INVERSE_S, k, t]
    for t in range(months):
        pull = marginal_cost(Cost(work.quadratic, work.linear), pair[S, -2, t]) - y[-2, t]
        price[t] = month[KAPPA, t] * (y[-1, t] / w[-1, t] + pull / (2 * work.quadratic + w[-2, t]))
        beta[t] = 0.0
    for i in range(len(work.below)):
        k = 3 * i
        for t in range(months):
            p[B_Q, i, t] = price[t] * p[H_Q, i, t] + y[k, t] - y[k + 1, t]
        for t in range(months):
            spill = y[k + 2, t] - w[k + 2, t] * p[RESIDUAL, i, t]
            kept = spill * p[Q_ONLY, i, t] * p[INVERSE_Q, i, t]  # spill·(1 + CROSS_U), without cancelling
            p[FLOW, i, t] = price[t] * p[H_U, i, t] + kept - p[CROSS_U, i, t] * p[B_Q, i, t]
            p[B_Q, i, t] -= spill
        for t in range(months):
            beta[t] += p[H_Q, i, t] * p[B_Q, i, t] * p[INVERSE_Q, i, t]
    sum_up(work, FLOW)
    for i in range(len(work.below)):
        j = work.row[i]
        if j >= 0:
            k, opening, closing = storage_pair(work, j), work.reservoir[MEAN, j], work.reservoir[STEP, j, 1:]
            opening[months] = 0.0
            for t in range(months):
                shared = month[RHO, t] * beta[t]
                mean = (price[t] * p[H_R, i, t] - p[CROSS_R, i, t] * p[B_Q, i, t]) / 2 - shared * p[G_R, i, t]
                through = (p[FLOW, i, t] - shared * p[G_U, i, t]) * month[RATE, t]
                opening[t], closing[t] = mean + through, mean - through
            for t in range(months):
                closing[t] += opening[t + 1] + y[k, t] - y[k + 1, t]


@kernel
def expand(work: Work) -> tuple[float, float, float, float, float, float]:
    """From the storages' step, fill in DS and DZ.

    Returns the largest relative falls of a slack and of a multiplier, the sums ds·z, s·dz and ds·dz, and
    the sum of ds/s.
    """
    p, store, month, ds, w = work.plant, work.reservoir, work.month, work.pair[DS], work.pair[W]
    months, eta = month.shape[1], month[ETA]
    pass_down(work, STEP, 0.0)
    for j in range(store.shape[1]):
        k, opening, closing = storage_pair(work, j), store[STEP, j], store[STEP, j, 1:]
        for t in range(months):
            eta[t] += store[G_OPEN, j, t] * opening[t] + store[G_CLOSE, j, t] * closing[t]
        for t in range(months):
            ds[k, t], ds[k + 1, t] = closing[t], -closing[t]
    for t in range(months):
        eta[t] *= month[RHO, t]
        price = month[PRICE, t] - eta[t]  # after the step
        pull = marginal_cost(Cost(work.quadratic, work.linear), work.pair[S, -2, t]) - work.pair[Y, -2, t]
        ds[-2, t] = (price - pull) / (2 * work.quadratic + w[-2, t])
        ds[-1, t] = (work.pair[Y, -1, t] - price) / w[-1, t]
    for i in range(len(work.below)):
        k, own = 3 * i, p[B_Q, i]
        for t in range(months):
            own[t] = (own[t] - eta[t] * p[H_Q, i, t]) * p[INVERSE_Q, i, t]
        if work.row[i] >= 0:
            for t in range(months):
                own[t] -= p[CROSS_R, i, t] * store[MEAN, work.row[i], t]
        for t in range(months):
            ds[k, t] = own[t] - p[CROSS_U, i, t] * p[FLOW, i, t]
            ds[k + 1, t] = -ds[k, t]
        for t in range(months):
            ds[k + 2, t] = p[Q_ONLY, i, t] * p[INVERSE_Q, i, t] * p[FLOW, i, t] - own[t] + p[RESIDUAL, i, t]
    return _multiplier_step(work)


@inlined
def _multiplier_step(work: Work) -> tuple[float, float, float, float, float, float]:
    pair, size = work.pair, work.pair[S].size
    s, z, ds, dz = (
        shaped(pair[S], (size,)),
        shaped(pair[Z], (size,)),
        shaped(pair[DS], (size,)),
        shaped(pair[DZ], (size,)),
    )
    inverse, y = shaped(pair[INVERSE_S], (size,)), shaped(pair[Y], (size,))
    fall_s = fall_z = 0
    ds_z = s_dz = ds_dz = relative = 0.0
    for k in range(size):
        ratio = ds[k] * inverse[k]
        step = y[k] - z[k] * (1 + ratio)
        dz[k] = step
        fall_s, fall_z = max(fall_s, as_integer(-ratio)), max(fall_z, as_integer(-step / z[k]))
        ds_z, s_dz, ds_dz, relative = (
            ds_z + ds[k] * z[k],
            s_dz + s[k] * step,
            ds_dz + ds[k] * step,
            relative + ratio,
        )
    return as_float(fall_s), as_float(fall_z), ds_z, s_dz, ds_dz, relative
