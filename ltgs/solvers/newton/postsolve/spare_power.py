"""Spare power, which costs nothing and which nobody uses, and moving it over the links between areas.

This is step 1 of "The schedule" in docs/algorithm.md. A loss of hydro generation is free if spare power can
reach the area that lost it. The paper's model is the case of one area and no links.

model/dispatch.py also finds augmenting paths. The two are separate because this one runs inside a kernel,
many times for each stage, and that one belongs to the evaluator, which must be independent of the solver.
"""

import numpy as np

from ltgs._jit import inlined
from ltgs.model.dispatch import ROUNDING, dispatch
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem
from ltgs.solvers.newton.supply.grid_offers import area_numbers
from ltgs.solvers.newton.workspace import Workspace

_NEARLY_FREE = 1e-3  # of the typical price. A stage in which every area's price is higher has no spare power.
_QUEUE, _NEXT_AREA = range(2)  # the rows of `work.schedule.search`


def load_dispatch(work: Workspace, problem: Problem, grid: Grid) -> None:
    """Set the spare power and the links' room, from the least-cost dispatch at the hydro generation H."""
    number, stages, schedule = area_numbers(grid), slice(work.stages), work.schedule
    lowest_price = work.iterate.z[work.surplus : work.surplus + work.areas, stages].min(axis=0)
    free_stages = np.flatnonzero(lowest_price <= _NEARLY_FREE * work.offers.typical_price[stages])
    schedule.spare = schedule.has_surplus = 0
    if not len(free_stages):
        return
    grid, demand = grid.with_monthly(lambda rows: rows[free_stages]), problem.area_demand_mw[free_stages]
    dispatched = dispatch(grid, demand, work.trial.H[np.ix_(number, free_stages)].T)
    free_thermal = (grid.generation_max_mw - dispatched.generation_mw) * (grid.cost_per_mwh == 0)
    spare = dispatched.surplus_mw + grid.by_area(free_thermal, grid.unit_area)
    room = np.zeros((work.areas, work.areas, len(free_stages)))
    start, end = number[grid.link_from], number[grid.link_to]
    room[start, end] = (grid.link_capacity_mw - dispatched.flow_mw).T
    room[end, start] += (
        dispatched.flow_mw.T
    )  # sending less one way has the effect of sending more the other way
    margin = ROUNDING * np.abs(demand).sum(axis=1)
    schedule.spare[np.ix_(number, free_stages)] = np.maximum(spare.T - margin, 0)
    schedule.link_room[:, free_stages] = np.maximum(room - margin, 0).reshape(-1, len(free_stages))
    schedule.has_surplus[free_stages] = schedule.spare[:, free_stages].any(axis=0)


@inlined
def copy_dispatch(work: Workspace, source: int, target: int) -> None:
    """Copy one column of the spare power and the links' room to another."""
    spare, room = work.schedule.spare.scalar, work.schedule.link_room.scalar
    for a in range(work.areas):
        spare[a, target] = spare[a, source]
    for pair in range(work.area_pairs):
        room[pair, target] = room[pair, source]


@inlined
def cover_losses(work: Workspace, t: int) -> bool:
    """Send power to each area whose spare power in column t is negative. Return whether there was enough."""
    spare, room, areas = work.schedule.spare.scalar, work.schedule.link_room.scalar, work.areas
    for receiver in range(areas):
        while not spare[receiver, t] >= 0:
            donor = _nearest_donor(work, receiver, t)
            if donor < 0 or not spare[receiver, t] < 0:  # the second test is true only for NaN
                return False
            sent, a = min(-spare[receiver, t], spare[donor, t]), donor
            while a != receiver:
                sent, a = min(sent, room[a * areas + _next_area(work, a), t]), _next_area(work, a)
            spare[donor, t] -= sent
            spare[receiver, t] += sent
            a = donor
            while a != receiver:
                b = _next_area(work, a)
                room[a * areas + b, t] -= sent
                room[b * areas + a, t] += sent
                a = b
    return True


@inlined
def _nearest_donor(work: Workspace, receiver: int, t: int) -> int:
    """Return the nearest area whose spare power can reach the receiver, or -1, by breadth-first search."""
    search, areas = work.schedule.search.scalar, work.areas
    for a in range(areas):
        search[_NEXT_AREA, a] = -1.0
    search[_QUEUE, 0] = search[_NEXT_AREA, receiver] = float(receiver)
    visited, queued = 0, 1
    while visited < queued:
        b = int(search[_QUEUE, visited])
        if work.schedule.spare.scalar[b, t] > 0:
            return b
        for a in range(areas):
            if search[_NEXT_AREA, a] < 0 and work.schedule.link_room.scalar[a * areas + b, t] > 0:
                search[_QUEUE, queued], search[_NEXT_AREA, a] = float(a), float(b)
                queued += 1
        visited += 1
    return -1


@inlined
def _next_area(work: Workspace, a: int) -> int:
    """Return the area after a on the path to the receiver that the last search dispatched."""
    return int(work.schedule.search.scalar[_NEXT_AREA, a])
