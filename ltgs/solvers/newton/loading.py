"""From a problem to its workspace."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ltgs._jit import LANES, kernel
from ltgs.model.caching import derived
from ltgs.model.evaluate import flow_scale_m3s, power_scale_mw
from ltgs.model.plants import ARRAYS, Plants
from ltgs.model.problem import Problem, brief_bounds
from ltgs.model.production import Array, slope
from ltgs.solvers.newton.offers import Offers, offers_of
from ltgs.solvers.newton.river import Index, River, river_of
from ltgs.solvers.newton.work import MARGIN, Work, runs

_BEYOND_REACH = 1000  # times a plant's usual output. A larger cap would only bring rounding errors.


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
    sizes = _sizes(count, reservoirs, kinks)
    work = Work(months=0, width=0, edges=0, schedule_rows=0, **sizes)
    work.below, work.reservoir, work.regulated = river.below, river.reservoir, river.regulated
    work.plant, work.r_max, work.minimum = river.plant, plants.storage_max_hm3[order], -1
    work.kink, work.kink_slope = _numbered(slopes > 0), slopes[slopes > 0]
    work.order, work.curves = order, np.vstack(plants.curves)[:, order]
    work.discharge = np.stack((plants.discharge_min_m3s, plants.discharge_max_m3s))[:, order]
    return Arranged(river, order[river.plant], sizes, work)


def workspace(problem: Problem, plants: Arranged) -> Work:
    """With the problem filled in, and no iterate yet."""
    months, order, sizes = problem.months, plants.river.order, plants.sizes
    limited = problem.limits or problem.cap_generation
    supply = offers_of(problem, problem.grid) if problem.grid else None
    if limited or supply:
        sizes = _sizes(sizes["plants"], sizes["reservoirs"], sizes["kinks"], **_counts(problem, supply))
    width = months + -months % LANES
    work = Work(months=months, width=width, edges=width + LANES, schedule_rows=4 * months, **sizes)
    work.copy_fields(plants.without_months, "below", "minimum")
    work.flow_scale = flow_scale_m3s(problem)[order]
    work.r[:, 0] = problem.initial_storage_hm3[plants.stores]
    work.floor[:, :months] = brief_bounds(problem).storage_min_hm3.T[plants.stores]
    work.n[:, :months] = problem.natural_inflow_m3s.T[order]
    work.rate[:months] = 1 / problem.hm3_per_m3s
    _spread_over_months(work)
    if limited:
        _load_limits(work, problem, plants)
    if supply:
        supply.load(work, order)
    else:
        work.D[0, :months], work.a, work.b = problem.demand_mw, *problem.cost
    if problem.discount_rate:
        work.discount[:months] = problem.discount
    return work


def _sizes(
    plants: int,
    reservoirs: int,
    kinks: int,
    caps: int = 0,
    minima: int = 0,
    shortfalls: int = 0,
    areas: int = 1,
    ranks: int = 1,
    offers: int = 0,
) -> dict[str, int]:
    """Those of `Work` that do not depend on the months."""
    sizes = dict(locals(), places=plants + 1, curved=areas + caps, area_pairs=areas**2, inequalities=0)
    sizes |= {"rank_places": ranks * (plants + 1), "rank_reservoirs": ranks * reservoirs}
    for kind, rows in (
        ("q_lower", plants),
        ("q_upper", plants),
        ("spill", plants),
        ("r_lower", reservoirs),
        ("r_upper", reservoirs),
        ("x_lower", kinks),
        ("x_upper", kinks),
        ("x_beyond", kinks),
        ("release", minima),
        ("shortfall", shortfalls),
        ("offer_lower", offers),
        ("offer_upper", offers),
        ("thermal", 0 if offers else 1),
        ("surplus", areas),
        ("cap", caps),
    ):
        sizes[kind] = sizes["inequalities"]
        sizes["inequalities"] += rows
    return sizes


def _counts(problem: Problem, supply: Offers | None) -> dict[str, int]:
    minima = int(_has_minimum(problem).sum())
    counts = {"caps": len(problem.plants) * bool(problem.cap_generation), "minima": minima}
    counts["shortfalls"] = minima * bool(problem.release_shortfall_per_hm3)
    return counts | (supply.counts if supply else {})


def _has_minimum(problem: Problem) -> NDArray[np.bool_]:
    """By plant. A minimum that is free to miss is none."""
    return problem.bounds.release_min_m3s.any(axis=0) & (problem.release_shortfall_per_hm3 != 0)


@kernel
def _spread_over_months(work: Work) -> None:
    """The plants' own limits, and no discount."""
    for t in runs(work):
        work.discount[t] = 1.0
        for j in range(work.reservoirs):
            work.ceiling[j, t] = work.r_max[work.plant[j]]
        for i in range(work.plants):
            work.q_max[i, t] = q_max = work.discharge[1, i]
            work.q_min[i, t] = min(work.discharge[0, i], q_max - MARGIN * work.flow_scale[i])


def _load_limits(work: Work, problem: Problem, plants: Arranged) -> None:
    order, months, scale = plants.river.order, slice(problem.months), work.flow_scale[:, None]
    _, ceiling, q_min, q_max, u_min, capacity = (bound.T[order] for bound in problem.bounds)
    work.ceiling[:, months] = ceiling[work.plant]
    if work.caps:
        work.cap_scale = power_scale_mw(problem)[order]
        # A cap of zero has no interior. It closes the turbines, and closed turbines need no cap.
        q_max = np.where(capacity > 0, q_max, q_min)
        usual = work.cap_scale[:, None]
        work.capacity[:, months] = np.where(q_max > 0, np.minimum(capacity, _BEYOND_REACH * usual), usual)
    work.q_min[:, months], work.q_max[:, months] = np.minimum(q_min, q_max - MARGIN * scale), q_max
    work.minimum = _numbered(bound := _has_minimum(problem)[order])
    work.u_min[:, months] = np.where(u_min > 0, u_min, -scale)[bound]  # a minimum of zero would repeat v >= 0
    work.f_price[months] = (problem.release_shortfall_per_hm3 or 0.0) * problem.hm3_per_m3s * problem.discount


def _numbered(chosen: NDArray[np.bool_]) -> Index:
    return np.where(chosen, np.cumsum(chosen) - 1, -1)


def _kink_slopes(plants: Plants) -> Array:
    """Zero, but for plants with turbines whose tailrace falls by more than rounding where it is held."""
    curves = plants.curves
    held = np.where(curves.tailrace_max_flow_m3s < np.inf, curves.tailrace_max_flow_m3s, 0.0)
    fall = -slope(curves.tailrace, held)
    kinked = (fall * held > 1e-9) & (plants.discharge_max_m3s > 0)
    return np.maximum(kinked * fall * curves.k * (1 - curves.head_loss_fraction), 0.0)
