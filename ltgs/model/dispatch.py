"""The least-cost dispatch of thermal plants, links and deficit, once hydro generation is known.

Each month is a minimum-cost flow problem. Links have no cost and no losses, so the merit order solves it
exactly: each source of power in turn, from the cheapest, sends all it can to areas with unmet demand. It does
so along augmenting paths, which may reroute what earlier sources sent, but never reduce their output.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ltgs.model.grid import Grid
from ltgs.model.production import Array

_Matrix = list[list[float]]

ROUNDING = 1e-10
"""When surplus generation is removed from a schedule, this share of the demand is left as a margin. Without
it, a rounding error could put generation just below demand, which has a cost."""

NOTICEABLE = 1e-6
"""Power below this share of the peak demand is taken to be a solver's inaccuracy."""

_SUM_ERROR = 1e-14  # the floating-point error of summing the supplies, as a share of the demand


@dataclass(frozen=True, eq=False)
class Dispatch:
    """Each array has a row per month. In an area, hydro + thermal + import + deficit - surplus = demand."""

    generation_mw: Array  # by thermal plant
    flow_mw: Array  # by link
    hydro_mw: Array  # by area, as are the next five
    thermal_mw: Array
    import_mw: Array  # net of exports
    deficit_mw: Array
    surplus_mw: Array
    next_cost_per_mwh: Array  # the marginal cost of demand, with hydro generation held fixed
    cost_per_hour: Array  # of the whole system


def dispatch(grid: Grid, demand_mw: Array, hydro_mw: Array) -> Dispatch:
    """Return the least-cost dispatch, given the demand and the hydro generation as (months, areas)."""
    months, areas = demand_mw.shape
    net_demand = demand_mw - hydro_mw - grid.by_area(grid.generation_min_mw, grid.unit_area)

    # The sources are each area's surplus, which is free, and then each thermal plant's output above its
    # minimum. A source can supply `offer` MW, of which `spare` MW stay unused. These two arrays, `price` and
    # `order` have the shape (months, sources).
    source_area = np.r_[np.arange(areas), grid.unit_area]
    price = np.c_[np.zeros((months, areas)), grid.cost_per_mwh]
    offer = np.c_[np.maximum(-net_demand, 0), grid.generation_max_mw - grid.generation_min_mw]
    offer[price > grid.deficit_per_mwh] = 0  # a deficit is cheaper than these sources
    # Equal prices are ordered by id, so that the order of the user's rows does not matter.
    by_id = np.r_[np.arange(areas), areas + np.argsort(np.array(grid.unit_ids, dtype=str))]
    order = by_id[np.argsort(price[:, by_id], axis=1, kind="stable")]
    capacity = _link_capacities(grid)

    # The search runs on lists, which are faster than arrays for access to single entries. `_serve_demand`
    # describes `left`, `need` and `flow`, and updates them in place.
    left = np.take_along_axis(offer, order, axis=1).tolist()
    need, flow = np.maximum(net_demand, 0).tolist(), np.zeros_like(capacity).tolist()
    for one_month in zip(source_area[order].tolist(), left, need, flow, capacity.tolist(), strict=True):
        _serve_demand(*one_month)
    spare, deficit, sent = np.empty_like(offer), np.array(need), np.array(flow)
    np.put_along_axis(spare, order, left, axis=1)

    total_mw, above_minimum = np.abs(demand_mw).sum(axis=1, keepdims=True), (offer - spare)[:, areas:]
    for supply in (above_minimum, deficit):
        supply[supply < _SUM_ERROR * total_mw] = 0
    generation, tolerance = grid.generation_min_mw + above_minimum, NOTICEABLE * total_mw.max()
    spare_price, has_room = np.where(spare > tolerance, price, np.inf), capacity - sent > tolerance
    return Dispatch(
        generation_mw=generation,
        flow_mw=np.maximum(sent[:, grid.link_from, grid.link_to], 0),
        hydro_mw=hydro_mw,
        thermal_mw=grid.by_area(generation, grid.unit_area),
        import_mw=sent.sum(axis=1),
        deficit_mw=deficit,
        surplus_mw=spare[:, :areas],
        next_cost_per_mwh=_next_cost(spare_price, source_area, has_room, grid.deficit_per_mwh),
        cost_per_hour=(grid.cost_per_mwh * generation).sum(axis=1)
        + grid.deficit_per_mwh * deficit.sum(axis=1),
    )


def unused_mw(grid: Grid, demand_mw: Array, firm_mw: Array, flexible_mw: Array) -> Array:
    """Return how much of each area's flexible hydro generation no demand can use. All are (months, areas).

    Firm hydro generation cannot be reduced, and flexible generation can. Firm generation and the thermal
    plants' minimums are used first, in any area. Flexible generation then serves its own area before others.
    All these sources are free, so this is a valid merit order, and the unused power could not lower the cost.
    """
    net_demand = demand_mw - firm_mw - grid.by_area(grid.generation_min_mw, grid.unit_area)
    capacity, areas, unused = _link_capacities(grid), list(range(len(grid.areas))), np.empty_like(net_demand)
    for t, links in enumerate(capacity.tolist()):
        need, flow = np.maximum(net_demand[t], 0).tolist(), np.zeros_like(capacity[t]).tolist()
        _serve_demand(areas, np.maximum(-net_demand[t], 0).tolist(), need, flow, links)
        used_locally = np.minimum(need, flexible_mw[t])
        left = (flexible_mw[t] - used_locally).tolist()
        _serve_demand(areas, left, (need - used_locally).tolist(), flow, links)
        unused[t] = left
    return unused


def _link_capacities(grid: Grid) -> Array:
    """Return the capacities in the shape (months, from area, to area), with 0 where there is no link."""
    capacity = np.zeros((len(grid.link_capacity_mw), len(grid.areas), len(grid.areas)))
    capacity[:, grid.link_from, grid.link_to] = grid.link_capacity_mw
    return capacity


def _serve_demand(
    source_areas: list[int], left: list[float], need: list[float], flow: _Matrix, capacity: _Matrix
) -> None:
    """Send power from each source in turn to the areas with unmet demand, in one month.

    Three arguments are updated in place: `left` is each source's remaining power, `need` is each area's unmet
    demand, and `flow[a][b]` is the net flow from area a to area b, which equals `-flow[b][a]`.
    """
    cut_off: set[int] = set()  # areas with no path to unmet demand; no later flow can open one
    paths: dict[int, list[int]] = {}  # the last path from each area, while it may still have room
    for source, origin in enumerate(source_areas):
        offer = left[source]
        if not offer or origin in cut_off:
            continue
        if need[origin] >= offer:
            need[origin] -= offer
            left[source] = 0.0
            continue
        while offer > 0:
            path = paths.get(origin) or _path_to_need(origin, need, flow, capacity)
            if not path:
                cut_off.add(origin)
                break
            sent = _send(min(offer, need[path[-1]]), path, flow, capacity)
            need[path[-1]] -= sent
            offer -= sent
            # If power remains, the path is full or the demand at its end is met, so a new path is needed.
            paths[origin] = [] if offer else path
        left[source] = offer


def _path_to_need(origin: int, need: list[float], flow: _Matrix, capacity: _Matrix) -> list[int]:
    """Return the areas on a shortest path to unmet demand over links with room; empty if there is none."""
    paths, visited = [[origin]], {origin}
    for path in paths:  # a breadth-first search: `paths` is the queue, and grows during the loop
        here = path[-1]
        if need[here] > 0:
            return path
        for there, link_capacity in enumerate(capacity[here]):
            if flow[here][there] < link_capacity and there not in visited:
                visited.add(there)
                paths.append([*path, there])
    return []


def _send(amount: float, path: list[int], flow: _Matrix, capacity: _Matrix) -> float:
    """Send as much of `amount` as the path has room for, and return the power sent.

    A link that becomes full gets exactly its capacity as its flow, so that rounding leaves no false room.
    """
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
    """Return, as (months, areas), the price of the cheapest spare power that can reach each area."""
    areas = range(has_room.shape[1])
    cost = np.stack([price[:, area == a].min(axis=1, initial=deficit_per_mwh) for a in areas], axis=1)
    # Each pass carries the prices over one more link with room. A path has at most (areas - 1) links.
    for _ in areas[1:]:
        cost = np.minimum(cost, np.where(has_room, cost[:, :, None], np.inf).min(axis=1))
    return cost
