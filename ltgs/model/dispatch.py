"""The least-cost dispatch of thermal plants, links and deficit, once hydro generation is known.

Links lose nothing, so the merit order is exact: each source in turn, from the cheapest, sends all it can
to areas still in need. It may reroute what earlier sources sent, by augmenting paths, but never reduces it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ltgs.model.grid import Grid
from ltgs.model.production import Array

_Matrix = list[list[float]]

ROUNDING = 1e-10
"""The share of the demand that a schedule keeps as surplus, so that rounding cannot turn it into a cost."""

NOTICEABLE = 1e-6
"""The share of the peak demand below which power is only a solver's inaccuracy."""

_LAST_DIGITS = 1e-14  # of the demand: the floating-point error of summing the supplies


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A row per month. In each area, hydro + thermal + import + deficit - surplus is the demand."""

    generation_mw: Array  # by thermal plant
    flow_mw: Array  # by link
    hydro_mw: Array  # by area, like those below
    thermal_mw: Array
    import_mw: Array  # less exports
    deficit_mw: Array
    surplus_mw: Array
    next_cost_per_mwh: Array  # of one more MW of demand, were hydro to stay as it is
    cost_per_hour: Array  # of the whole system


def dispatch(grid: Grid, demand_mw: Array, hydro_mw: Array) -> Dispatch:
    """Both arrays have the shape (months, areas)."""
    months, areas = demand_mw.shape
    lack = demand_mw - hydro_mw - grid.by_area(grid.generation_min_mw, grid.unit_area)

    # The sources: each area's surplus, which is free, and then the units above their minimum.
    area = np.r_[np.arange(areas), grid.unit_area]
    price = np.c_[np.zeros((months, areas)), grid.cost_per_mwh]
    offer = np.c_[np.maximum(-lack, 0), grid.generation_max_mw - grid.generation_min_mw]
    offer[price > grid.deficit_per_mwh] = 0
    ties = np.r_[np.arange(areas), areas + np.argsort(np.array(grid.unit_ids, dtype=str))]  # not by row
    order = ties[np.argsort(price[:, ties], axis=1, kind="stable")]
    capacity = _link_capacities(grid)

    left = np.take_along_axis(offer, order, axis=1).tolist()
    need, flow = np.maximum(lack, 0).tolist(), np.zeros_like(capacity).tolist()
    for month in zip(area[order].tolist(), left, need, flow, capacity.tolist(), strict=True):
        _fill(*month)
    spare, deficit, sent = np.empty_like(offer), np.array(need), np.array(flow)
    np.put_along_axis(spare, order, left, axis=1)

    total_mw, above_minimum = np.abs(demand_mw).sum(axis=1, keepdims=True), (offer - spare)[:, areas:]
    for supply in (above_minimum, deficit):
        supply[supply < _LAST_DIGITS * total_mw] = 0
    generation, tolerance = grid.generation_min_mw + above_minimum, NOTICEABLE * total_mw.max()
    next_price, has_room = np.where(spare > tolerance, price, np.inf), capacity - sent > tolerance
    return Dispatch(
        generation,
        np.maximum(sent[:, grid.link_from, grid.link_to], 0),
        hydro_mw,
        grid.by_area(generation, grid.unit_area),
        sent.sum(axis=1),
        deficit,
        spare[:, :areas],
        _next_cost(next_price, area, has_room, grid.deficit_per_mwh),
        (grid.cost_per_mwh * generation).sum(axis=1) + grid.deficit_per_mwh * deficit.sum(axis=1),
    )


def unused_mw(grid: Grid, demand_mw: Array, firm_mw: Array, flexible_mw: Array) -> Array:
    """How much of each area's flexible hydro generation no demand can take. All are (months, areas).

    Firm hydro and the thermal plants' minimums are used first, anywhere. Flexible hydro then serves its own
    area before others. This is one of the merit orders among free sources, so the rest is of no use at all.
    """
    lack = demand_mw - firm_mw - grid.by_area(grid.generation_min_mw, grid.unit_area)
    capacity, areas, unused = _link_capacities(grid), list(range(len(grid.areas))), np.empty_like(lack)
    for t, links in enumerate(capacity.tolist()):
        need, flow = np.maximum(lack[t], 0).tolist(), np.zeros_like(capacity[t]).tolist()
        _fill(areas, np.maximum(-lack[t], 0).tolist(), need, flow, links)
        at_home = np.minimum(need, flexible_mw[t])
        left = (flexible_mw[t] - at_home).tolist()
        _fill(areas, left, (need - at_home).tolist(), flow, links)
        unused[t] = left
    return unused


def _link_capacities(grid: Grid) -> Array:
    """In the shape (months, from, to)."""
    capacity = np.zeros((len(grid.link_capacity_mw), len(grid.areas), len(grid.areas)))
    capacity[:, grid.link_from, grid.link_to] = grid.link_capacity_mw
    return capacity


def _fill(homes: list[int], left: list[float], need: list[float], flow: _Matrix, capacity: _Matrix) -> None:
    """One month: lower the `need` of areas by what is `left` at each source. `flow` is antisymmetric."""
    cut_off: set[int] = set()  # areas that can reach no need, and so never will
    paths: dict[int, list[int]] = {}
    for source, home in enumerate(homes):
        offer = left[source]
        if not offer or home in cut_off:
            continue
        if need[home] >= offer:
            need[home] -= offer
            left[source] = 0.0
            continue
        while offer > 0:
            path = paths.get(home) or _path_to_need(home, need, flow, capacity)
            if not path:
                cut_off.add(home)
                break
            sent = _send(min(offer, need[path[-1]]), path, flow, capacity)
            need[path[-1]] -= sent
            offer -= sent
            paths[home] = [] if offer else path
        left[source] = offer


def _path_to_need(home: int, need: list[float], flow: _Matrix, capacity: _Matrix) -> list[int]:
    """The fewest links with room that lead to an area in need; empty if there are none."""
    paths, seen = [[home]], {home}
    for path in paths:
        here = path[-1]
        if need[here] > 0:
            return path
        for there, most in enumerate(capacity[here]):
            if flow[here][there] < most and there not in seen:
                seen.add(there)
                paths.append([*path, there])
    return []


def _send(amount: float, path: list[int], flow: _Matrix, capacity: _Matrix) -> float:
    """As much of the amount as the path has room for. A link that it fills is filled exactly."""
    links = [(a, b, capacity[a][b] - flow[a][b]) for a, b in pairwise(path)]
    for _, _, room in links:
        amount = min(amount, room)
    for a, b, room in links:
        flow[a][b] = capacity[a][b] if amount == room else min(flow[a][b] + amount, capacity[a][b])
        flow[b][a] = -flow[a][b]
    return amount


def _next_cost(
    price: Array, area: NDArray[np.int64], has_room: NDArray[np.bool_], deficit_per_mwh: float
) -> Array:
    """The cheapest source with something to spare that can reach each area."""
    areas = range(has_room.shape[1])
    cost = np.stack([price[:, area == a].min(axis=1, initial=deficit_per_mwh) for a in areas], axis=1)
    for _ in areas[1:]:
        cost = np.minimum(cost, np.where(has_room, cost[:, :, None], np.inf).min(axis=1))
    return cost
