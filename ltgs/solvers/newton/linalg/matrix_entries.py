"""The entries of the block tridiagonal matrix K. See "Go over to storages" in docs/algorithm.md.

Block t belongs to the closing storages of month t, which also open month t + 1, so it has terms from both
months. Below, K is the diagonal block t, and B is the block that joins it to block t + 1. Each function
returns its entries for the batch of eight blocks that begins at t.
"""

from ltgs._jit import Lanes, inlined
from ltgs.solvers.newton.state.core import Core, weight
from ltgs.solvers.newton.state.stage_layout import masked


@inlined
def diagonal_entries(work: Core, j: int, t: int) -> tuple[Lanes, Lanes]:
    """Return K[j, j] and B[j, j] for reservoir j."""
    M_rr, i = work.system.M_rr, work.data.plant[j]
    release, cross = _curvatures_per_hm3(work, i, j, t)
    next_release, next_cross = _curvatures_per_hm3(work, i, j, t + 1)
    next_head = masked(work, t + 1, M_rr[j, t + 1] / 4)
    bounds = weight(work, work.r_lower + j, t) + weight(work, work.r_upper + j, t)
    K = release + next_release + 2 * (next_cross - cross) + M_rr[j, t] / 4 + next_head
    return K + bounds, next_head - next_release


@inlined
def confluence_entries(work: Core, i: int, k: int, t: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return K[j, k], B[j, k] and B[k, j], the same for each j < k whose water meets k's at plant i."""
    release, cross = _curvatures_per_hm3(work, i, k, t)
    next_release, next_cross = _curvatures_per_hm3(work, i, k, t + 1)
    K = release + next_release + next_cross - cross
    return K, next_cross - next_release, -next_cross - next_release


@inlined
def _curvatures_per_hm3(work: Core, i: int, k: int, t: int) -> tuple[Lanes, Lanes]:
    """Return M_uu summed from plant i down, and half of M_ru if i is reservoir k's plant or else zero.

    Both are converted from releases to storages, and are zero after the last month.
    """
    rate, half = work.data.rate[t], 0.5 if i == work.data.plant[k] else 0.0
    release, cross = work.system.M_uu_below[i, t] * rate * rate, half * work.system.M_ru[k, t] * rate
    return masked(work, t, release), masked(work, t, cross)
