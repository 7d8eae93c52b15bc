"""Step 8 of docs/algorithm.md: the hydro plants at a point of the line search."""

import numpy as np

from ltgs._jit import LANES, Lanes, inlined, kernel, lane_sum
from ltgs.model.production import generation_mw
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.state.problem_data import curves_of
from ltgs.solvers.newton.state.stage_layout import (
    batches,
    for_stage,
    masked,
    mean_storage,
    release_from_storage,
    set_closing,
)
from ltgs.solvers.newton.workspace import Workspace


@kernel
def set_trial_slacks(work: Workspace, length: float) -> None:
    """Set the trial point's slacks to s + length · ds, and its storages r with them."""
    for k in range(work.inequalities):
        for t in batches(work):
            stage_length = for_stage(work, length, work.tree.primal_length, t)
            work.trial.s[k, t] = work.iterate.s[k, t] + stage_length * work.direction.ds[k, t]
    set_trial_storages(work)


@inlined
def set_trial_storages(work: Workspace) -> None:
    for j in range(work.reservoirs):
        for t in batches(work):
            set_closing(work.trial.r, j, t, work.data.ceiling[j, t] - work.trial.s[work.r_upper + j, t])


@inlined
def evaluate_plants(work: Workspace) -> Lanes:
    """Compute the trial point's releases u and hydro generation H from its storages and slacks.

    Return the cost of the priced constraints, such as missed releases, still to be summed over its lanes.
    """
    data, trial, cost = work.data, work.trial, 0.0
    release_from_storage(work, trial.r, trial.u)
    for a in range(work.areas):
        for t in batches(work):
            trial.H[a, t] = 0.0
    for i in range(work.plants):
        curves, a = curves_of(data, i), data.area[i]
        for t in batches(work):
            trial.u[i, t] += data.n[i, t]
            r, q = mean_storage(work, i, t), data.q_min[i, t] + trial.s[work.q_lower + i, t]
            h = generation_mw(curves, r, q, trial.u[i, t])
            h, cost = constraints.evaluate(work, i, t, (h, cost), r, q)
            trial.H[a, t] += h
    return cost


@inlined
def merit_change_without_supply(work: Workspace, mu: float) -> tuple[float, float]:
    """Return the merit function's rise from the iterate to the trial point, and the cost's slope along ds.

    The merit function is the cost less Σ μ log s. The cost of the non-hydro supply is left out of both.
    """
    iterate, trial, rise, slope = work.iterate, work.trial, 0.0, 0.0
    for i in range(work.plants):
        for t in batches(work):
            rise, slope = constraints.merit_change(work, i, t, (rise, slope))
    # A nonlinear inequality's slack may exceed its true value. The difference is charged at the multiplier.
    for n in range(work.nonlinear):
        k = work.first_nonlinear + n
        for t in batches(work):
            z, p = iterate.z[k, t], work.linearization.p_nonlinear[n, t]
            rise += masked(work, t, z * (p - trial.c[n, t] + trial.s[k, t]))
            slope += masked(work, t, z * p)
    if work.tree.later_children:  # each lane must then stay with one stage, which has its own μ
        for t in batches(work):
            rise -= mu * work.tree.mu[t] * _log_of_slack_ratios(work, t, t + LANES)
    else:
        rise -= mu * _log_of_slack_ratios(work, work.first, work.end)
    return lane_sum(rise), lane_sum(slope)


@inlined
def _log_of_slack_ratios(work: Workspace, first: int, end: int) -> Lanes:
    """Return Σ log(trial s / s) over all inequalities and a range of stages, lane by lane.

    Logarithms are slow, so the ratios are multiplied until their product nears an overflow.
    """
    total, product = 0.0, 1.0
    for k in range(work.inequalities):
        for t in range(first, end, LANES):
            product *= 1 + masked(work, t, work.trial.s[k, t] * work.iterate.inverse_s[k, t] - 1)
            if lane_sum((product < 1e-100) + (product > 1e100)) > 0:
                total, product = total + np.log(product), 1.0
    return total + np.log(product)
