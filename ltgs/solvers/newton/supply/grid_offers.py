"""Turning a problem's thermal plants, deficits and links into the offers of thermal_grid.py.

An offer is an unknown power between zero and a span, with a linear cost. The offers are, in this order: each
thermal plant's generation above its minimum, a deficit in each area, and the net flow between each pair of
linked areas.
"""

from typing import NamedTuple

import numpy as np

from ltgs.model.evaluate import flow_scale_m3s, power_scale_mw
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem
from ltgs.model.production import Array, generation_mw
from ltgs.solvers.newton.state.core import Core
from ltgs.solvers.newton.state.inequalities import MARGIN
from ltgs.solvers.newton.state.river_index import Index

# A barrier needs an interior, even in a stage when a plant is out of service. Relative to the peak demand.
_LEAST_SPAN = 1e-13


class GridOffers(NamedTuple):
    """The arrays of `ProblemData` and `Offers` that have these names, with stages last and no padding."""

    area: Index  # by hydro plant, in the user's order
    source: Index
    target: Index
    span: Array
    cost: Array
    D: Array
    typical_price: Array
    must_run_cost: Array
    power_scale: float

    def load(self, work: Core) -> None:
        data, offers, stages = work.data, work.offers, slice(work.stages)
        data.area, data.power_scale, data.D[:, stages] = self.area[data.order], self.power_scale, self.D
        offers.source, offers.target = self.source, self.target
        offers.span[:, stages], offers.cost[:, stages] = self.span, self.cost
        offers.typical_price[stages], offers.must_run_cost[stages] = self.typical_price, self.must_run_cost


def area_numbers(grid: Grid) -> Index:
    """Return the kernels' number for each of the grid's areas. Those with hydro plants come first."""
    lacks_hydro = ~np.isin(np.arange(len(grid.areas)), grid.plant_area)
    return np.argsort(np.argsort(lacks_hydro, kind="stable"))  # each area's rank in the sorted order


def grid_offers(problem: Problem, grid: Grid) -> GridOffers:
    number, stages, areas = area_numbers(grid), problem.stage_count, len(grid.areas)
    weighted_hours = problem.weight * problem.hours
    peak_mw = float(np.abs(problem.area_demand_mw).sum(axis=1).max() or 1.0)
    ample_mw = 2 * (peak_mw + power_scale_mw(problem).sum())  # no offer can be of use beyond this
    demand = problem.area_demand_mw + grid.by_area(_margin_mw(problem), grid.plant_area)
    unmet = np.empty((areas, stages))  # the demand that is left when every offer is at its lower bound
    unmet[number] = (demand - grid.by_area(grid.generation_min_mw, grid.unit_area)).T

    # A net flow is measured from its largest value in the opposite direction, so that its lower bound is 0.
    capacity = np.zeros((areas, areas, stages))
    capacity[number[grid.link_from], number[grid.link_to]] = np.minimum(grid.link_capacity_mw.T, ample_mw)
    # There is one offer for each linked pair of areas, with source > target.
    source, target = np.nonzero(np.tril((capacity + capacity.swapaxes(0, 1)).any(axis=2)))
    reverse_capacity = capacity[target, source]
    np.add.at(unmet, target, reverse_capacity)
    np.subtract.at(unmet, source, reverse_capacity)

    # A thermal plant that costs as much as a deficit never runs above its minimum.
    room = np.minimum(grid.generation_max_mw - grid.generation_min_mw, ample_mw).T
    room[(grid.cost_per_mwh >= grid.deficit_per_mwh).T] = 0
    usable = room.any(axis=1)
    room, unit_cost = room[usable], grid.cost_per_mwh.T[usable]
    positive_costs = unit_cost[(unit_cost > 0) & (room > 0)]
    typical_cost = np.median(positive_costs) if len(positive_costs) else grid.deficit_per_mwh or 1.0

    span = np.r_[room, np.full((areas, stages), ample_mw), capacity[source, target] + reverse_capacity]
    cost = np.r_[unit_cost, np.full((areas, stages), grid.deficit_per_mwh), np.zeros_like(reverse_capacity)]
    return GridOffers(
        area=number[grid.plant_area],
        source=np.r_[np.full(len(unit_cost) + areas, -1), source],
        target=np.r_[number[grid.unit_area[usable]], np.arange(areas), target],
        span=np.maximum(span, _LEAST_SPAN * peak_mw),
        cost=weighted_hours * cost,
        D=unmet,
        typical_price=weighted_hours * typical_cost,
        must_run_cost=weighted_hours * (grid.cost_per_mwh * grid.generation_min_mw).sum(axis=1),
        power_scale=peak_mw,
    )


def _margin_mw(problem: Problem) -> Array:
    """Return the most that relaxing the bounds by `MARGIN` adds to each plant's generation, (stages, plants).

    The demand is raised by as much. Otherwise the schedule on its true bounds would be left with a deficit.
    """
    plants, bounds = problem.plants, problem.bounds
    from_spill = generation_mw(plants.curves, plants.storage_max_hm3, MARGIN * flow_scale_m3s(problem), 0.0)
    from_cap = MARGIN * power_scale_mw(problem) if problem.cap_generation else 0.0
    return np.where(bounds.discharge_max_m3s > 0, np.maximum(from_spill, 0) + from_cap, 0.0)
