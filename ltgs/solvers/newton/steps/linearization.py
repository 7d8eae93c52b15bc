"""Steps 1 and 2 of docs/algorithm.md: accept the trial point as the iterate, and linearize there."""

from ltgs._jit import Lanes, inlined, kernel, lane_sum, where
from ltgs.model.production import derivatives
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.state.core import discharge
from ltgs.solvers.newton.state.inequalities import MARGIN
from ltgs.solvers.newton.state.problem_data import curves_of
from ltgs.solvers.newton.state.stage_layout import (
    batches,
    for_stage,
    is_whole,
    masked,
    mean_storage,
    sum_over_children,
)
from ltgs.solvers.newton.workspace import Workspace, generation_price, release_price


@kernel
def accept_trial(work: Workspace, dual_length: float, least_share: float, mu: float) -> float:
    """Step 1: take the trial point's slacks, and move z by `dual_length` along dz. Return the gap s·z.

    Each multiplier keeps at least `least_share` of its value, and each product s·z stays above μ/1000. The
    slack of a nonlinear inequality takes its true value c, unless that would change it more than twofold.
    """
    iterate, trial, tree = work.iterate, work.trial, work.tree
    for n in range(work.nonlinear):
        for t in batches(work):
            s, c = trial.s[work.first_nonlinear + n, t], trial.c[n, t]
            trial.s[work.first_nonlinear + n, t] = s = where((c > s / 2) * (c < 2 * s), c, s)
            work.linearization.p_nonlinear[n, t] = c - s
    gap = 0.0
    for k in range(work.inequalities):
        for t in batches(work):
            s, z = trial.s[k, t], iterate.z[k, t]
            inverse, least_product = 1 / s, for_stage(work, 1e-3 * mu, tree.mu, t)
            least = max(for_stage(work, least_share, tree.least_share, t) * z, least_product * inverse)
            z = max(z + for_stage(work, dual_length, tree.dual_length, t) * work.direction.dz[k, t], least)
            iterate.s[k, t], iterate.inverse_s[k, t], iterate.z[k, t] = s, inverse, z
            gap += masked(work, t, s * z)
    return lane_sum(gap)


@inlined
def linearize_plants(work: Workspace) -> tuple[float, float]:
    """Step 2: store h's derivatives and the residuals p. Return the primal and the dual infeasibility.

    The primal one is the worst plant's sum of |p| over the stages, relative to its flow scale. The dual one
    is the sum, over the unknowns, of the size of the Lagrangian's derivative times the unknown's range.
    """
    data, linearization, s, z = work.data, work.linearization, work.iterate.s, work.iterate.z
    water_value = work.scratch_below  # what one more m³/s earns at a plant and all plants below it
    primal = dual = 0.0
    for i in range(work.plants - 1, -1, -1):  # from the sea upstream
        j, scale, p_sum = data.reservoir[i], data.flow_scale[i], 0.0
        for t in batches(work):
            price, q, u = generation_price(work, i, t), discharge(work, i, t), work.trial.u[i, t]
            _differentiate(work, i, t, q, u)
            linearization.p_spill[i, t] = p = u - q + MARGIN * scale - s[work.spill + i, t]
            p_sum += masked(work, t, abs(p))
            residual = price * linearization.h_q[i, t] + z[work.q_lower + i, t] - z[work.q_upper + i, t]
            q_range = min(data.q_max[i, t] - data.q_min[i, t], scale)
            dual += masked(work, t, abs(residual - z[work.spill + i, t]) * q_range)
            p_sum, dual = constraints.linearize(work, i, t, (p_sum, dual), price)
            downstream = water_value[data.below[i], t]
            water_value[i, t] = downstream + price * linearization.h_u[i, t] + release_price(work, i, t)
            if j >= 0:
                head_value = price * linearization.h_r[j, t] / 2
                work.scratch_opening[j, t] = head_value + water_value[i, t] * data.rate[t]
        primal = max(lane_sum(p_sum) / scale, primal)
    return primal, lane_sum(dual) + (storage_dual_infeasibility(work) if is_whole(work) else 0.0)


@inlined
def _differentiate(work: Workspace, i: int, t: int, q: Lanes, u: Lanes) -> None:
    j, stored = work.data.reservoir[i], work.linearization
    h = derivatives(curves_of(work.data, i), mean_storage(work, i, t), q, u)
    stored.h_q[i, t], stored.h_u[i, t] = h.q, h.u
    stored.h_qq[i, t], stored.h_qu[i, t], stored.h_uu[i, t] = h.qq, h.qu, h.uu
    if j >= 0:
        stored.h_r[j, t], stored.h_rq[j, t], stored.h_rr[j, t] = h.r, h.rq, h.rr


@inlined
def storage_dual_infeasibility(work: Workspace) -> float:
    """Return the storages' part of the dual infeasibility, from the values that `linearize_plants` has left.

    A higher closing storage raises the head in its own stage and in its children. It also withholds water
    from its own stage, and gives that water to each child.
    """
    s, z, water_value, dual = work.iterate.s, work.iterate.z, work.scratch_below, 0.0
    h_r, rate = work.linearization.h_r, work.data.rate
    for j in range(work.reservoirs):
        i, lower, upper = work.data.plant[j], work.r_lower + j, work.r_upper + j
        for t in batches(work):
            residual = generation_price(work, i, t) * h_r[j, t] / 2 - water_value[i, t] * rate[t]
            residual += sum_over_children(work, work.scratch_opening, j, t)
            residual += constraints.storage_price(work, i, t, z[lower, t] - z[upper, t])
            dual += masked(work, t, abs(residual) * (s[lower, t] + s[upper, t]))
    return lane_sum(dual)
