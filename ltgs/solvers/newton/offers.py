"""A problem's grid as the kernels of `areas` see it: offers of power, each between zero and its span."""

from typing import NamedTuple

import numpy as np

from ltgs.model.evaluate import flow_scale_m3s, power_scale_mw
from ltgs.model.grid import Grid
from ltgs.model.problem import Problem
from ltgs.model.production import Array, generation_mw
from ltgs.solvers.newton.river import Index
from ltgs.solvers.newton.work import MARGIN, Work

_LEAST_SPAN = 1e-13  # of the system's power: a barrier needs an interior, also in a month when a unit is out


class Offers(NamedTuple):
    """The fields of `Work` that bear these names, without their padding."""

    area: Index  # by plant, in the user's order
    source: Index
    target: Index
    span: Array
    offer_cost: Array
    D: Array
    usual_price: Array
    must_run_cost: float
    power_scale: float

    @property
    def counts(self) -> dict[str, int]:
        return {"areas": len(self.D), "ranks": int(self.area.max()) + 1, "offers": len(self.target)}

    def load(self, work: Work, order: Index) -> None:
        work.area, work.source, work.target = self.area[order], self.source, self.target
        work.must_run_cost, work.power_scale = self.must_run_cost, self.power_scale
        for name in ("span", "offer_cost", "D", "usual_price"):
            getattr(work, name)[..., : work.months] = getattr(self, name)


def numbers(grid: Grid) -> Index:
    """The kernels' number for each area. Those with hydro plants come first."""
    return np.argsort(np.argsort(~np.isin(np.arange(len(grid.areas)), grid.plant_area), kind="stable"))


def offers_of(problem: Problem, grid: Grid) -> Offers:
    """The thermal plants above their minimum, a deficit in each area, and each two areas' links as one."""
    number, months, count = numbers(grid), problem.months, len(grid.areas)
    weight = problem.discount * problem.hours
    demand = np.abs(problem.area_demand_mw).sum(axis=1).max()
    scale = float(demand or 1.0)
    ample = 2 * (scale + power_scale_mw(problem).sum())  # more than any offer can be of use
    lack = np.empty((count, months))
    needed = problem.area_demand_mw + grid.by_area(_lent_mw(problem), grid.plant_area)
    lack[number] = (needed - grid.by_area(grid.generation_min_mw, grid.unit_area)).T

    capacity = np.zeros((count, count, months))
    capacity[number[grid.link_from], number[grid.link_to]] = np.minimum(grid.link_capacity_mw.T, ample)
    source, target = np.nonzero(np.tril((capacity + capacity.swapaxes(0, 1)).any(axis=2)))
    back = capacity[target, source]  # a flow is measured from its most in the other direction
    np.add.at(lack, target, back)
    np.subtract.at(lack, source, back)

    room = np.minimum(grid.generation_max_mw - grid.generation_min_mw, ample).T
    room[(grid.cost_per_mwh >= grid.deficit_per_mwh).T] = 0
    units = room.any(axis=1)
    cost = grid.cost_per_mwh.T[units]
    priced = cost[(cost > 0) & (room[units] > 0)]
    span = np.r_[room[units], np.full((count, months), ample), capacity[source, target] + back]
    return Offers(
        number[grid.plant_area],
        np.r_[np.full(len(cost) + count, -1), source],
        np.r_[number[grid.unit_area[units]], np.arange(count), target],
        np.maximum(span, _LEAST_SPAN * scale),
        weight * np.r_[cost, np.full((count, months), grid.deficit_per_mwh), 0 * back],
        lack,
        weight * (np.median(priced) if len(priced) else grid.deficit_per_mwh or 1.0),
        float(weight @ (grid.cost_per_mwh * grid.generation_min_mw).sum(axis=1)),
        scale,
    )


def _lent_mw(problem: Problem) -> Array:
    """The most that `MARGIN` adds to each plant's h. Unless that is asked for too, a deficit is left."""
    plants, bounds = problem.plants, problem.bounds
    by_spill = generation_mw(plants.curves, plants.storage_max_hm3, MARGIN * flow_scale_m3s(problem), 0.0)
    by_cap = MARGIN * problem.cap_generation * power_scale_mw(problem)
    return np.where(bounds.discharge_max_m3s > 0, np.maximum(by_spill, 0) + by_cap, 0.0)
