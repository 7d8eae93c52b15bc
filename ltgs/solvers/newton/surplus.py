"""The power that nobody uses, and moving it over the links: "The schedule" in docs/algorithm.md.

`work.spare` and `work.link_room` describe a month's dispatch. A loss of hydro generation costs nothing if
spare power can reach the area that lost it. The paper's model is the case of one area and no links.
"""

import numpy as np

from ltgs._jit import inlined
from ltgs.model.dispatch import ROUNDING, dispatch
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem
from ltgs.solvers.newton.offers import numbers
from ltgs.solvers.newton.work import Work

_NEARLY_FREE = 1e-3  # of the usual price. A month in which every area's price is higher has no spare power.


def load_dispatch(work: Work, problem: Problem, grid: Grid) -> None:
    """Set the spare power and the links' room from the least-cost dispatch around `work.H`."""
    number, months = numbers(grid), slice(work.months)
    lowest_price = work.z[work.surplus : work.cap, months].min(axis=0)
    free = np.flatnonzero(lowest_price <= _NEARLY_FREE * work.usual_price[months])
    work.spare = work.has_surplus = 0
    if not len(free):
        return
    grid, demand = grid.with_monthly(lambda rows: rows[free]), problem.area_demand_mw[free]
    found = dispatch(grid, demand, work.H[np.ix_(number, free)].T)
    free_thermal = (grid.generation_max_mw - found.generation_mw) * (grid.cost_per_mwh == 0)
    spare = found.surplus_mw + grid.by_area(free_thermal, grid.unit_area)
    room = np.zeros((work.areas, work.areas, len(free)))
    start, end = number[grid.link_from], number[grid.link_to]
    room[start, end] = (grid.link_capacity_mw - found.flow_mw).T
    room[end, start] += found.flow_mw.T  # to send less one way is to send more the other way
    margin = ROUNDING * np.abs(demand).sum(axis=1)
    work.spare[np.ix_(number, free)] = np.maximum(spare.T - margin, 0)
    work.link_room[:, free] = np.maximum(room - margin, 0).reshape(-1, len(free))
    work.has_surplus[free] = work.spare[:, free].any(axis=0)


@inlined
def copy_month(work: Work, source: int, target: int) -> None:
    for a in range(work.areas):
        work.spare.each[a, target] = work.spare.each[a, source]
    for pair in range(work.area_pairs):
        work.link_room.each[pair, target] = work.link_room.each[pair, source]


@inlined
def cover_losses(work: Work, t: int) -> bool:
    """Send spare power to each area whose own is negative in column t. Returns whether there was enough."""
    spare, room, count = work.spare.each, work.link_room.each, work.areas
    for needy in range(count):
        while not spare[needy, t] >= 0:
            donor = _nearest_donor(work, needy, t)
            if donor < 0 or not spare[needy, t] < 0:  # the second holds of NaN
                return False
            sent, a = min(-spare[needy, t], spare[donor, t]), donor
            while a != needy:
                sent, a = min(sent, room[a * count + _next_area(work, a), t]), _next_area(work, a)
            spare[donor, t] -= sent
            spare[needy, t] += sent
            a = donor
            while a != needy:
                b = _next_area(work, a)
                room[a * count + b, t] -= sent
                room[b * count + a, t] += sent
                a = b
    return True


@inlined
def _nearest_donor(work: Work, needy: int, t: int) -> int:
    """The area with spare power that the fewest links with room join to `needy`, or -1.

    This is a breadth-first search. Row 0 of the scratch is its queue, and row 1 is read by `_next_area`.
    """
    search, count = work.scratch_search.each, work.areas
    for a in range(count):
        search[1, a] = -1.0
    search[0, 0] = search[1, needy] = float(needy)
    visited, queued = 0, 1
    while visited < queued:
        b = int(search[0, visited])
        if work.spare.each[b, t] > 0:
            return b
        for a in range(count):
            if search[1, a] < 0 and work.link_room.each[a * count + b, t] > 0:
                search[0, queued], search[1, a] = float(a), float(b)
                queued += 1
        visited += 1
    return -1


@inlined
def _next_area(work: Work, a: int) -> int:
    """The area after a, on the path that the last search found."""
    return int(work.scratch_search.each[1, a])
