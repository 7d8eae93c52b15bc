"""From a problem to its workspace."""

from typing import NamedTuple

import numpy as np

from ltgs.model.derived import derived
from ltgs.model.evaluate import flow_scale_m3s
from ltgs.model.plants import ARRAYS, Plants
from ltgs.model.problem import Problem
from ltgs.model.production import Array, slope
from ltgs.solvers.newton.compiled import LANES
from ltgs.solvers.newton.river import Index, River, river_of
from ltgs.solvers.newton.work import MARGIN, Work


class Arranged(NamedTuple):
    """All of a workspace that the plants alone decide, which the windows of a case share."""

    river: River
    stores: Index  # by reservoir: its position in the user's table
    sizes: dict[str, int]
    without_months: Work


@derived(*ARRAYS)
def arranged(plants: Plants) -> Arranged:
    river = river_of(plants)
    order, slopes = river.order, _kink_slopes(plants)[river.order]
    count, reservoirs, kinks = len(plants), len(river.plant), int(np.count_nonzero(slopes))
    sizes = {"plants": count, "reservoirs": reservoirs, "kinks": kinks}
    sizes |= {"places": count + 1, "schedule_rows": 4 * count, "inequalities": 0}
    for kind, rows in (
        ("q_lower", count),
        ("q_upper", count),
        ("spill", count),
        ("r_lower", reservoirs),
        ("r_upper", reservoirs),
        ("x_lower", kinks),
        ("x_beyond", kinks),
        ("thermal", 1),
        ("surplus", 1),
    ):
        sizes[kind] = sizes["inequalities"]
        sizes["inequalities"] += rows
    work = Work(months=0, width=0, edges=0, **sizes)
    work.below, work.reservoir, work.regulated = river.below, river.reservoir, river.regulated
    work.plant, work.r_max = river.plant, plants.storage_max_hm3[order]
    work.kink, work.kink_slope = np.where(slopes > 0, np.cumsum(slopes > 0) - 1, -1), slopes[slopes > 0]
    work.curves = np.vstack(plants.curves)[:, order]
    work.q_min, work.q_max = plants.discharge_min_m3s[order], plants.discharge_max_m3s[order]
    return Arranged(river, order[river.plant], sizes, work)


def workspace(problem: Problem, plants: Arranged) -> Work:
    """With the problem filled in, and no iterate yet."""
    months, order = problem.months, plants.river.order
    width = months + -months % LANES
    work = Work(months=months, width=width, edges=width + LANES, **plants.sizes)
    work.copy_fields(plants.without_months, "below", "r_max")
    work.flow_scale = scale = flow_scale_m3s(problem)[order]
    work.q_min = np.minimum(work.q_min, work.q_max - MARGIN * scale)
    work.r[:, 0] = problem.initial_storage_hm3[plants.stores]
    work.floor[:, :months] = problem.storage_floor_hm3.T[plants.stores]
    work.n[:, :months] = problem.natural_inflow_m3s.T[order]
    work.D[:months], work.rate[:months] = problem.demand_mw, 1 / problem.hm3_per_m3s
    work.a, work.b = problem.cost
    return work


def _kink_slopes(plants: Plants) -> Array:
    """Zero, but for plants with turbines whose tailrace falls by more than rounding where it is held."""
    curves = plants.curves
    held = np.where(curves.tailrace_max_flow_m3s < np.inf, curves.tailrace_max_flow_m3s, 0.0)
    fall = -slope(curves.tailrace, held)
    kinked = (fall * held > 1e-9) & (plants.discharge_max_m3s > 0)
    return np.maximum(kinked * fall * curves.k * (1 - curves.head_loss_fraction), 0.0)
