"""Steps 5 and 7, after the reduced system is solved: from the storages' step dr to every ds and dz.

This undoes the eliminations of elimination.py in reverse order. See "The Newton step" in docs/algorithm.md.
"""

from ltgs._jit import LANES, Lanes, inlined, kernel, lane_max, lane_sum, where
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.state.stage_layout import (
    batches,
    closing,
    masked,
    opening,
    release_from_storage,
    stage_mean,
)
from ltgs.solvers.newton.workspace import Workspace


@inlined
def storage_step(work: Workspace) -> None:
    """From dr, set du, the ds of the storages' bounds, and `price_fall` to ρ (β + Gᵀdr)."""
    system, ds, dr = work.system, work.direction.ds, work.direction.dr
    release_from_storage(work, dr, work.direction.du)
    for j in range(work.reservoirs):
        for t in batches(work):
            change = closing(dr, j, t)
            ds[work.r_lower + j, t], ds[work.r_upper + j, t] = change, -change
    for a in range(work.areas):
        for t in batches(work):
            excess = system.beta[a, t]
            for j in range(work.reservoirs if a < work.hydro_areas else 0):
                row = a * work.reservoirs + j
                G_open, G_close = system.G_open[row, t], system.G_close[row, t]
                excess += G_open * opening(work, dr, j, t) + G_close * closing(dr, j, t)
            work.direction.price_fall[a, t] = system.rho[a, t] * excess


@inlined
def plant_step(work: Workspace) -> None:
    """Set the ds of each plant's discharge, spill and optional constraints, once `price_fall` is final."""
    system, direction, ds = work.system, work.direction, work.direction.ds
    for i in range(work.plants):
        j, a = work.data.reservoir[i], work.data.area[i]
        for t in batches(work):
            du = direction.du[i, t]
            price_fall = constraints.recover_step(work, i, t, direction.price_fall[a, t])
            dq_at_fixed_u = system.b_q[i, t] - price_fall * work.linearization.h_q[i, t]
            dq_at_fixed_u *= system.inverse_Q[i, t]
            if j >= 0:
                dq_at_fixed_u += system.dq_dr[j, t] * stage_mean(work, direction.dr, j, t)
            dq = dq_at_fixed_u + system.dq_du[i, t] * du
            ds[work.q_lower + i, t], ds[work.q_upper + i, t] = dq, -dq
            ds[work.spill + i, t] = system.dv_du[i, t] * du - dq_at_fixed_u + work.linearization.p_spill[i, t]


@inlined
def set_dz(work: Workspace, k: int, t: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Set dz = y - z - w ds for inequality k. Return z, ds, dz and ds/s."""
    z, ds = work.iterate.z[k, t], work.direction.ds[k, t]
    ratio = ds * work.iterate.inverse_s[k, t]
    work.direction.dz[k, t] = dz = work.system.y[k, t] - z - z * ratio
    return z, ds, dz, ratio


@kernel
def multiplier_step(work: Workspace) -> tuple[float, float, float, float, float]:
    """Set every dz, and return the fields of the loop's `DirectionSummary`."""
    s_fall = z_fall = ds_z = ds_dz = ds_by_s = 0.0
    for k in range(work.inequalities):
        for t in batches(work):
            z, ds, dz, ratio = set_dz(work, k, t)
            if t + LANES > work.stages:  # only the last batch has padding, and masking all would be slower
                # z is set to 1 in the padding, so that -dz/z is 0 there.
                z, ds, dz = where(masked(work, t, 1.0), z, 1.0), masked(work, t, ds), masked(work, t, dz)
                ratio = masked(work, t, ratio)
            s_fall, z_fall = max(s_fall, -ratio), max(z_fall, -dz / z)
            ds_z += ds * z
            ds_dz += ds * dz
            ds_by_s += ratio
    return lane_max(s_fall), lane_max(z_fall), lane_sum(ds_z), lane_sum(ds_dz), lane_sum(ds_by_s)
