"""The entries of K: "Go over to storages" in docs/algorithm.md.

Block t is the closing storage of month t, which also opens month t + 1. B joins it to block t + 1.
"""

from ltgs._jit import Lanes, inlined
from ltgs.solvers.newton.work import Work, real, weight


@inlined
def of_reservoir(work: Work, j: int, t: int) -> tuple[Lanes, Lanes]:
    """K[j, j] and B[j, j]."""
    release, cross = _in_storages(work, work.plant[j], j, t)
    release_after, cross_after = _in_storages(work, work.plant[j], j, t + 1)
    mean_after = real(work, t + 1, work.M_rr[j, t + 1] / 4)
    bounds = weight(work, work.r_lower + j, t) + weight(work, work.r_upper + j, t)
    own = release + release_after + 2 * (cross_after - cross) + work.M_rr[j, t] / 4 + mean_after
    return own + bounds, mean_after - release_after


@inlined
def of_meeting(work: Work, i: int, k: int, t: int) -> tuple[Lanes, Lanes, Lanes]:
    """K[j, k], B[j, k] and B[k, j], for any reservoir j < k whose water joins k's at plant i."""
    release, cross = _in_storages(work, i, k, t)
    release_after, cross_after = _in_storages(work, i, k, t + 1)
    own = release + release_after + cross_after - cross
    return own, cross_after - release_after, -cross_after - release_after


@inlined
def _in_storages(work: Work, i: int, k: int, t: int) -> tuple[Lanes, Lanes]:
    """M_uu from plant i down, and M_ru if i is reservoir k's plant, per hm³. Zero after the last month."""
    rate, share = work.rate[t], 0.5 * (i == work.plant[k])
    return real(work, t, work.M_uu_below[i, t] * rate * rate), real(work, t, share * work.M_ru[k, t] * rate)
