"""Where water is free, keep it: "The schedule" in docs/algorithm.md.

To hold a volume is to release it a month later, from a reservoir's plant i down to before the plant `end`.
That is the sea, or another reservoir, which then makes up the volume and leaves the river below it as it was.
"""

from ltgs.model.production import generation_mw
from ltgs.solvers.newton.compiled import Lanes, inlined, kernel
from ltgs.solvers.newton.work import Work, curves_of

_SWEEPS = 100
_NEGLIGIBLE = 1e-8  # of a plant's flow scale, or of the demand
_LEFT = 1e-10  # of the demand: the surplus that stays, so that rounding cannot turn it into a cost


def keep_water(work: Work) -> None:
    """Raise the storages in `work.r` until none can rise without cost. `work.u` and `work.H` follow."""
    for _ in range(_SWEEPS):
        if not _sweep(work):
            break


@inlined
def best_output(work: Work, i: int, above_q_min: Lanes, r: Lanes, u: Lanes) -> tuple[Lanes, Lanes]:
    """q and h, for lanes or numbers. The turbines take all they can, unless the iterate's q yields more."""
    curves, most = curves_of(work, i), min(u, work.q_max[i])
    own = min(work.q_min[i] + above_q_min, most)
    by_most, by_own = generation_mw(curves, r, most, u), generation_mw(curves, r, own, u)
    return most + (by_own > by_most) * (own - most), max(by_most, by_own)


@kernel
def _sweep(work: Work) -> bool:
    """Month by month, hold what is spilled, and then what only makes surplus. Returns whether it did."""
    held, sea = False, work.plants
    for t in range(work.months):
        for attempt in range(3 * work.reservoirs):
            stage, j = divmod(attempt, work.reservoirs)
            i, end = work.plant[j], sea
            flow = work.u.each[i, t] - work.q_max[i]
            if stage == 1:  # spill that only fills the next reservoir
                end = work.below[i]
                while end != sea and work.reservoir[end] < 0:
                    end = work.below[end]
            elif stage == 2 and _spare(work, t) > _NEGLIGIBLE * abs(work.D.each[t]):
                flow = work.u.each[i, t]
            held |= _hold(work, i, end, t, flow / work.rate.each[t])
    return held


@inlined
def _hold(work: Work, i: int, end: int, t: int, most: float) -> bool:
    """Hold the largest volume up to `most` that the bounds allow and the surplus pays for, by bisection."""
    r, rate = work.r.each, work.rate.each[t]
    least, plant = _NEGLIGIBLE * work.flow_scale[i] / rate, i
    most = min(most, work.r_max[i] - r[work.reservoir[i], t + 1])
    if end < work.plants:
        most = min(most, r[work.reservoir[end], t + 1] - work.floor.each[work.reservoir[end], t])
    while plant != end and most > least:
        most = min(most, (work.u.each[plant, t] - work.q_min[plant]) / rate)
        plant = work.below[plant]
    held, gains, volume = 0.0, (0.0, 0.0), least
    while most - held > least:
        now, later = _gain(work, i, end, t, volume, -volume), _gain(work, i, end, t + 1, volume, volume)
        if now >= -_spare(work, t) and (later >= 0 or later >= -_spare(work, t + 1)):
            held, gains, volume = volume, (now, later), (volume + most) / 2 if held else most
        else:
            most, volume = volume, (held + volume) / 2
    if held:
        _carry_out(work, i, end, t, held, gains)
    return held > 0


@inlined
def _gain(work: Work, i: int, end: int, t: int, held: float, released: float) -> float:
    """What month t's H gains if a volume is `held` at one of its ends, and so much more is `released`."""
    gain, plant = 0.0, i
    while plant < work.plants and t < work.months:
        j, u, slack = work.reservoir[plant], work.u.each[plant, t], work.s.each[work.q_lower + plant, t]
        r = (work.r.each[j, t] + work.r.each[j, t + 1]) / 2 if j >= 0 else work.r_max[plant]
        dr, du = held / 2 * ((plant == i) - (plant == end)), released * work.rate.each[t] * (plant != end)
        gain += best_output(work, plant, slack, r + dr, u + du)[1] - best_output(work, plant, slack, r, u)[1]
        plant = work.plants if plant == end else work.below[plant]
    return gain


@inlined
def _carry_out(work: Work, i: int, end: int, t: int, volume: float, gains: tuple[float, float]) -> None:
    r = work.r.each
    r[work.reservoir[i], t + 1] = min(r[work.reservoir[i], t + 1] + volume, work.r_max[i])
    if end < work.plants:
        r[work.reservoir[end], t + 1] -= volume
    for month in range(t, min(t + 2, work.months)):
        work.H.each[month] += gains[month - t]
        plant = i
        while plant != end:
            work.u.each[plant, month] += (volume if month > t else -volume) * work.rate.each[month]
            plant = work.below[plant]


@inlined
def _spare(work: Work, t: int) -> float:
    return max(work.H.each[t] - work.D.each[t] - _LEFT * abs(work.D.each[t]), 0.0)
