"""Raising the storages wherever that costs nothing. This is step 2 of "The schedule" in docs/algorithm.md.

Where water is free, many schedules have the same cost, and the iteration ends in the middle of them. To
*hold* a volume is to release it one stage later, on every branch. Holding at plant i changes the releases of
i and the plants below it, up to but not including the plant `end`. That is either the sea (a dummy plant
below all rivers), or another reservoir, which lowers its own storage by the same volume so that its release
does not change. Here t is a single stage, not a batch.
"""

from ltgs._jit import inlined, kernel
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.postsolve.best_discharge import best_generation
from ltgs.solvers.newton.postsolve.spare_power import copy_dispatch, cover_losses
from ltgs.solvers.newton.state.stage_layout import parent, subtree_end
from ltgs.solvers.newton.workspace import Workspace

_MOST_SWEEPS = 100
_NEGLIGIBLE = 1e-8  # relative to a plant's flow scale
# What a sweep tries to hold in each stage, in this order.
_SPILL, _SPILL_INTO_NEXT_RESERVOIR, _ANY_RELEASE = range(3)


def keep_water(work: Workspace) -> None:
    """Raise the storages `work.trial.r` until none can rise at no cost. Update the releases with them."""
    for _ in range(_MOST_SWEEPS):
        if not _sweep(work):
            break


@kernel
def _sweep(work: Workspace) -> bool:
    """Go through the stages and reservoirs once, and return whether any water was held."""
    data, u, sea, has_held = work.data, work.trial.u.scalar, work.plants, False
    for t in range(work.stages):
        # Turbined water can be held only if its power is not needed, or if a cap leaves it idle.
        may_hold_any = work.constraints.cap.count or work.schedule.has_surplus.scalar[t]
        for attempt in range(3 * work.reservoirs):  # one loop, so that `_hold` is inlined only once
            kind, j = divmod(attempt, work.reservoirs)
            i, end = data.plant[j], sea
            flow = u[i, t] if kind == _ANY_RELEASE and may_hold_any else u[i, t] - data.q_max.scalar[i, t]
            if kind == _SPILL_INTO_NEXT_RESERVOIR:
                end = data.below[i]
                while end != sea and data.reservoir[end] < 0:
                    end = data.below[end]
            has_held |= flow > 0 and _hold(work, i, end, t, flow / data.rate.scalar[t])
    return has_held


@inlined
def _hold(work: Workspace, i: int, end: int, t: int, most_hm3: float) -> bool:
    """Hold the largest volume, up to `most_hm3`, that is feasible and free. Return whether there was one."""
    data, r, rate = work.data, work.trial.r.scalar, work.data.rate.scalar[t]
    least_hm3, plant = _NEGLIGIBLE * data.flow_scale[i] / rate, i
    most_hm3 = min(most_hm3, data.ceiling.scalar[data.reservoir[i], t] - r[data.reservoir[i], t + 1])
    if end < work.plants:
        floor = constraints.least_storage(work, end, t, data.floor.scalar[data.reservoir[end], t])
        most_hm3 = min(most_hm3, r[data.reservoir[end], t + 1] - floor)
    while plant != end and most_hm3 > least_hm3:
        u_min = constraints.least_release(work, plant, t, data.q_min.scalar[plant, t])
        most_hm3 = min(most_hm3, (work.trial.u.scalar[plant, t] - u_min) / rate)
        plant = data.below[plant]
    # Try the least volume, then the most, and then bisect.
    held_hm3, volume = 0.0, least_hm3
    while most_hm3 - held_hm3 > least_hm3:
        if _is_free(work, i, end, t, volume, False):
            held_hm3, volume = volume, (volume + most_hm3) / 2 if held_hm3 else most_hm3
        else:
            most_hm3, volume = volume, (held_hm3 + volume) / 2
    if held_hm3:
        _is_free(work, i, end, t, held_hm3, True)
        _move_water(work, i, end, t, held_hm3)
    return held_hm3 > 0


@inlined
def _is_free(work: Workspace, i: int, end: int, t: int, volume: float, commit: bool) -> bool:
    """Return whether spare power makes up for what holding a volume loses in stage t and its children.

    With `commit`, that power is also taken out of those stages' spare power.
    """
    data, r, scratch_column = work.data, work.trial.r.scalar, work.padded_stages
    stage = t
    while stage < subtree_end(work, t):
        copy_dispatch(work, stage, scratch_column)
        plant = i
        while plant < work.plants:
            j, old_u = data.reservoir[plant], work.trial.u.scalar[plant, stage]
            old_mean = (r[j, parent(work, stage) + 1] + r[j, stage + 1]) / 2 if j >= 0 else data.r_max[plant]
            mean, u = old_mean + volume / 2 if plant == i else old_mean, old_u
            if plant == end:
                mean -= volume / 2
            else:
                u += (volume if stage > t else -volume) * data.rate.scalar[stage]
            h = best_generation(work, plant, stage, mean, u)
            old_h = best_generation(work, plant, stage, old_mean, old_u)
            if not constraints.permits(work, plant, stage, True, u, h, old_h):
                return False
            work.schedule.spare.scalar[data.area[plant], scratch_column] += h - old_h
            plant = work.plants if plant == end else data.below[plant]
        if not cover_losses(work, scratch_column):
            return False
        # In a stage without a surplus, a gain in generation displaces thermal power, and so is not spare.
        if commit and work.schedule.has_surplus.scalar[stage]:
            copy_dispatch(work, scratch_column, stage)
        stage = _next_child(work, t, stage)
    return True


@inlined
def _move_water(work: Workspace, i: int, end: int, t: int, volume: float) -> None:
    data, r, j = work.data, work.trial.r.scalar, work.data.reservoir[i]
    r[j, t + 1] = min(r[j, t + 1] + volume, data.ceiling.scalar[j, t])
    if end < work.plants:
        r[data.reservoir[end], t + 1] -= volume
    stage = t
    while stage < subtree_end(work, t):
        plant = i
        while plant != end:
            work.trial.u.scalar[plant, stage] += (volume if stage > t else -volume) * data.rate.scalar[stage]
            plant = data.below[plant]
        stage = _next_child(work, t, stage)


@inlined
def _next_child(work: Workspace, t: int, stage: int) -> int:
    """Return the stage after `stage` in the sequence of t and its children. It ends at t's `subtree_end`."""
    return t + 1 if stage == t else subtree_end(work, stage)
