"""Turning the last iterate into a schedule on its true bounds, with the value of water and the prices.

See "The schedule" and "The value of water" in docs/algorithm.md.
"""

from ltgs._jit import LANES, kernel, lane_sum, tile_registers, where
from ltgs.model.curtailment import curtail_surplus
from ltgs.model.dispatch import ROUNDING
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.solvers.newton.postsolve.best_discharge import best_discharge
from ltgs.solvers.newton.postsolve.keep_water import keep_water
from ltgs.solvers.newton.postsolve.spare_power import load_dispatch
from ltgs.solvers.newton.state.inequalities import MARGIN
from ltgs.solvers.newton.state.stage_layout import (
    batches,
    closing,
    masked,
    mean_storage,
    release_from_storage,
    set_closing,
)
from ltgs.solvers.newton.supply.grid_offers import area_numbers
from ltgs.solvers.newton.workspace import Workspace, generation_price, release_price


def final_schedule(problem: Problem, work: Workspace, optimal: bool, allowed_gap: float) -> tuple[Array, ...]:
    """Return storage, discharge, spill and water value, each (stages, plants), and prices (stages, areas)."""
    grid = problem.grid
    _restore_bounds(work, allowed_gap, ROUNDING)
    if optimal:
        if grid:
            load_dispatch(work, problem, grid)
        keep_water(work)
    has_surplus = _fill_tables(work)
    tables = work.schedule.tables.reshape(4, work.stages, work.plants).copy()
    prices = work.schedule.price_table.copy()
    if optimal and has_surplus:
        tables[1:3] = curtail_surplus(problem, tables[0], tables[1], tables[2])
    return tables[0], tables[1], tables[2], tables[3], prices[:, area_numbers(grid)] if grid else prices


@kernel
def _restore_bounds(work: Workspace, allowed_gap: float, rounding: float) -> None:
    """Raise the iterate's storages to their true floors, and compute the releases and generation that follow.

    Also set the prices, and the spare power, which is the hydro surplus minus `rounding` times the demand.
    With thermal plants, `load_dispatch` replaces the spare power afterwards. A price is zero if the whole
    demand, at that price, would cost less than `allowed_gap` times the stage's probability.
    """
    data, point, schedule = work.data, work.trial, work.schedule
    for j in range(work.reservoirs):
        for t in batches(work):
            storage = data.ceiling[j, t] - work.iterate.s[work.r_upper + j, t]
            set_closing(point.r, j, t, max(storage, data.floor[j, t]))
    release_from_storage(work, point.r, point.u)
    for t in batches(work):
        for a in range(work.areas):
            price, demand = work.iterate.z[work.surplus + a, t], max(abs(data.D[a, t]), data.power_scale)
            point.H[a, t] = 0.0
            schedule.price[a, t] = where(price * demand > allowed_gap * data.probability[t], price, 0.0)
        for i in range(work.plants):
            point.u[i, t] += data.n[i, t]
            _, h = best_discharge(work, i, t, mean_storage(work, i, t), point.u[i, t])
            point.H[data.area[i], t] += h
        schedule.spare[0, t] = max(point.H[0, t] - data.D[0, t] - rounding * abs(data.D[0, t]), 0.0)
        schedule.has_surplus[t] = masked(work, t, where(schedule.spare[0, t] > 0, 1.0, 0.0))


@kernel
def _fill_tables(work: Workspace) -> bool:
    """Fill the tables of `work.schedule`, and return whether any stage has a surplus."""
    data, z, water_value = work.data, work.iterate.z, work.scratch_below
    tables, batch = work.schedule.tables.scalar, tile_registers()  # `batch` has a row for each table
    for i in range(work.plants - 1, -1, -1):
        j, margin = data.reservoir[i], MARGIN * data.flow_scale[i]
        for t in batches(work):
            q_min, q_max, u = data.q_min[i, t], data.q_max[i, t], work.trial.u[i, t]
            q, _ = best_discharge(work, i, t, mean_storage(work, i, t), u)
            q = where(q_max - q_min < 2 * margin, q_max, max(q, q_min))  # undo the gap between equal bounds
            worth = generation_price(work, i, t) * work.linearization.h_u[i, t] + release_price(work, i, t)
            if not data.regulated[i]:
                # If the natural flow equals q_min, the bounds on discharge and spill are both active. Then
                # only the difference of their multipliers is determined, so their common part is removed.
                worth -= min(z[work.q_lower + i, t], z[work.spill + i, t])
            water_value[i, t] = water_value[data.below[i], t] + worth
            batch[0] = closing(work.trial.r, j, t) if j >= 0 else data.r_max[i]
            batch[1], batch[2], batch[3] = q, max(u - q, 0.0), water_value[i, t] * data.rate[t]
            for stage in range(t, min(t + LANES, work.stages)):
                for table in range(4):
                    tables[table * work.stages + stage, data.order[i]] = batch.scalar[table, stage - t]
    for a in range(work.areas):
        for stage in range(work.stages):
            work.schedule.price_table.scalar[stage, a] = work.schedule.price.scalar[a, stage]
    stages_with_surplus = 0.0
    for t in batches(work):
        stages_with_surplus += work.schedule.has_surplus[t]
    return lane_sum(stages_with_surplus) > 0
