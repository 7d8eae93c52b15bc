"""Inflow lent to a problem that lacks water by a rounding error: see docs/algorithm.md.

A lake that starts 1e-7 hm³ under its target and has no inflow is feasible by the evaluator's tolerance, but
it has no interior for a barrier method. So it is lent the missing water, as far as that tolerance allows.
"""

import numpy as np

from ltgs.model.evaluate import TOLERANCE
from ltgs.model.production import Array
from ltgs.solvers.newton.work import MARGIN, Work

# Both are relative to a plant's flow scale.
_MOST = 0.8 * TOLERANCE  # more than the least lack that `ltgs.validation.infeasibility` calls infeasible
_NEARLY_MET = 1e-4  # a release that is further from its minimum has another cause than rounding


def lend_water(work: Work) -> bool:
    """Add inflow at each plant whose release at the iterate is barely too low. Returns whether there was one.

    Twice its worst lack, in every month, puts the iterate in the interior. The water runs down to the sea, so
    only the borrower's own balance is off in the schedule.
    """
    lack = -_above_least_m3s(work).min(axis=1) / work.flow_scale
    loan = np.where((lack > MARGIN) & (lack < _NEARLY_MET), np.minimum(2 * lack, _MOST - work.lent), 0.0)
    work.lent += loan
    for i in np.flatnonzero(loan).tolist():
        work.n[_path_to_sea(work, i), : work.months] += loan[i] * work.flow_scale[i]
    return bool(loan.max() > MARGIN)


def take_back_water(work: Work) -> None:
    """Remove the lent water that no minimum needs, so that the schedule does not profit from it."""
    above = _above_least_m3s(work)
    for i in np.flatnonzero(work.lent).tolist():
        path = _path_to_sea(work, i)
        unneeded = np.clip(above[path].min(axis=0), 0, work.lent[i] * work.flow_scale[i])
        work.n[path, : work.months] -= unneeded
        above[path] -= unneeded


def _above_least_m3s(work: Work) -> Array:
    """The iterate's releases less their hard minimums, in the shape (plants, months)."""
    least = work.q_min.copy()
    if not work.shortfalls:
        least[work.minimum >= 0] = np.maximum(least[work.minimum >= 0], work.u_min)
    return (work.u[: work.plants] - least)[:, : work.months]


def _path_to_sea(work: Work, i: int) -> list[int]:
    path = [i]
    while (below := work.below[path[-1]]) < work.plants:
        path.append(below)
    return path
