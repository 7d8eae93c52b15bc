"""Where water is free, keep it: "The schedule" in docs/algorithm.md.

To hold a volume is to release it a month later, from a reservoir's plant i down to before the plant `end`.
That is the sea, or another reservoir, which then makes up the volume and leaves the river below it as it was.
"""

from ltgs._jit import Lanes, inlined, kernel
from ltgs.model.production import generation_mw, net_head_m
from ltgs.solvers.newton import caps, surplus
from ltgs.solvers.newton.work import MARGIN, Work, curves_of

_SWEEPS = 100
_NEGLIGIBLE = 1e-8  # of a plant's flow scale
_LAST_DIGITS = 1e-13  # of a cap


def keep_water(work: Work) -> None:
    """Raise the storages in `work.r` until none can rise without cost. `work.u` and `work.spare` follow."""
    for _ in range(_SWEEPS):
        if not _sweep(work):
            break


@inlined
def best_output(work: Work, i: int, t: int, r: Lanes, u: Lanes) -> tuple[Lanes, Lanes]:
    """q and h for the run from t. The turbines take all they may, unless the iterate's q yields more."""
    capacity = work.capacity[i, t] if work.caps else 0.0
    return _best(work, i, work.q_min[i, t], work.s[work.q_lower + i, t], work.q_max[i, t], capacity, r, u)


@inlined
def _best_h(work: Work, i: int, t: int, r: float, u: float) -> float:
    """Likewise h, for month t alone. Within rounding of the cap it is the cap, so that no change shows."""
    q_min, above = work.q_min.each[i, t], work.s.each[work.q_lower + i, t]
    capacity = work.capacity.each[i, t] if work.caps else 0.0
    h = _best(work, i, q_min, above, work.q_max.each[i, t], capacity, r, u)[1]
    return capacity if abs(h - capacity) < _LAST_DIGITS * capacity else h


@inlined
def _best(
    work: Work, i: int, q_min: Lanes, above: Lanes, q_max: Lanes, capacity: Lanes, r: Lanes, u: Lanes
) -> tuple[Lanes, Lanes]:
    curves, most = curves_of(work, i), min(u, q_max)
    if work.caps:
        most = min(max(caps.discharge_at(curves, capacity, r, q_min + above, u, most), q_min), most)
    own = min(
        q_min + above * (net_head_m(curves, r, q_min + above, u) > 0), most
    )  # a flood can drown the head
    by_most, by_own = generation_mw(curves, r, most, u), generation_mw(curves, r, own, u)
    return most + (by_own > by_most) * (own - most), max(by_most, by_own)


@kernel
def _sweep(work: Work) -> bool:
    """Month by month, hold what is spilled, and then what makes no useful power. Returns whether it did."""
    held, sea = False, work.plants
    for t in range(work.months):
        for attempt in range(3 * work.reservoirs):
            stage, j = divmod(attempt, work.reservoirs)
            i, end = work.plant[j], sea
            flow = work.u.each[i, t] - work.q_max.each[i, t]
            if stage == 1:  # spill that only fills the next reservoir
                end = work.below[i]
                while end != sea and work.reservoir[end] < 0:
                    end = work.below[end]
            elif stage == 2 and (work.caps or work.has_surplus.each[t]):
                flow = work.u.each[i, t]
            held |= _hold(work, i, end, t, flow / work.rate.each[t])
    return held


@inlined
def _hold(work: Work, i: int, end: int, t: int, most: float) -> bool:
    """Hold the largest volume up to `most` that the bounds allow and the surplus pays for, by bisection."""
    r, rate = work.r.each, work.rate.each[t]
    least, plant = _NEGLIGIBLE * work.flow_scale[i] / rate, i
    most = min(most, work.ceiling.each[work.reservoir[i], t] - r[work.reservoir[i], t + 1])
    if end < work.plants:
        most = min(most, r[work.reservoir[end], t + 1] - work.floor.each[work.reservoir[end], t])
    while plant != end and most > least:
        m, u_min = work.minimum[plant], work.q_min.each[plant, t]
        u_min = max(u_min, work.u_min.each[m, t]) if m >= 0 else u_min
        most = min(most, (work.u.each[plant, t] - u_min) / rate)
        plant = work.below[plant]
    held, volume = 0.0, least
    while most - held > least:
        if _affordable(work, i, end, t, volume, False):
            held, volume = volume, (volume + most) / 2 if held else most
        else:
            most, volume = volume, (held + volume) / 2
    if held:
        _affordable(work, i, end, t, held, True)
        _move_water(work, i, end, t, held)
    return held > 0


@inlined
def _affordable(work: Work, i: int, end: int, t: int, volume: float, spend: bool) -> bool:
    """Whether spare power makes up for what holding a volume loses in months t and t + 1.

    With `spend`, that power is also taken from the two months' dispatch.
    """
    trial = work.width
    for month in range(t, min(t + 2, work.months)):
        surplus.copy_month(work, month, trial)
        plant = i
        while plant < work.plants:
            j, u = work.reservoir[plant], work.u.each[plant, month]
            r = (work.r.each[j, month] + work.r.each[j, month + 1]) / 2 if j >= 0 else work.r_max[plant]
            dr = volume / 2 * ((plant == i) - (plant == end))
            du = (volume if month > t else -volume) * work.rate.each[month] * (plant != end)
            after, before = _best_h(work, plant, month, r + dr, u + du), _best_h(work, plant, month, r, u)
            if work.caps and after > max(
                work.capacity.each[plant, month] + MARGIN * work.cap_scale[plant], before
            ):
                return False  # even the minimum discharge would yield too much
            work.spare.each[work.area[plant], trial] += after - before
            plant = work.plants if plant == end else work.below[plant]
        if not surplus.cover_losses(work, trial):
            return False
        if spend and work.has_surplus.each[month]:  # in any other month, a gain displaces thermal power
            surplus.copy_month(work, trial, month)
    return True


@inlined
def _move_water(work: Work, i: int, end: int, t: int, volume: float) -> None:
    r, j = work.r.each, work.reservoir[i]
    r[j, t + 1] = min(r[j, t + 1] + volume, work.ceiling.each[j, t])
    if end < work.plants:
        r[work.reservoir[end], t + 1] -= volume
    for month in range(t, min(t + 2, work.months)):
        plant = i
        while plant != end:
            work.u.each[plant, month] += (volume if month > t else -volume) * work.rate.each[month]
            plant = work.below[plant]
