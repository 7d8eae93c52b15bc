"""Replacing the hard limits of a scenario tree by limits that may be missed at a price.

A dry branch may be unable to reach the final target, a floor (a month's lower limit on storage) or a minimum
flow. As hard limits, these would make the whole tree infeasible, or force the first month to hold back all
its water however unlikely the branch is. A shortfall is the volume by which a limit is missed.
"""

import math
from typing import Any

import numpy as np

from ltgs.model.evaluate import flow_scale_m3s
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem
from ltgs.model.production import Array, marginal_cost
from ltgs.model.stages import PricedFloors
from ltgs.model.stored_energy import stored_energy_gwh

_LEAST_YIELD = 0.01  # as a share of the highest; it gives a price to water that passes no turbine
_NOTICEABLE = 1e-6  # a smaller share of a plant's storage, or of its monthly flow, is a solver's inaccuracy
_RELEASE_FACTOR = 2  # times the highest price of stored water, so that minimum flows come before storage


def default_price_per_mwh(problem: Problem) -> float:
    """Return the most that energy can cost: the deficit's price, or the curve's slope without any hydro."""
    if problem.grid:
        return float(problem.grid.deficit_per_mwh) or 1.0
    month_hours = problem.hours / problem.stage_structure.share
    slope = marginal_cost(problem.cost, np.maximum(problem.demand_mw, 0))  # per MW for a whole month
    return float((slope / month_hours).max()) or 1.0


def with_priced_shortfalls(tree_problem: Problem, price: float | None = None) -> Problem:
    """Return the problem in which the limits after the first month may be missed at a price.

    `price` is per MWh that the missing water would yield. None stands for `default_price_per_mwh`, and
    infinity keeps every limit hard.
    """
    if price == math.inf:
        return tree_problem
    storage_prices, release_price = shortfall_prices_per_hm3(tree_problem, price)
    return _with_priced_flows(_with_priced_floors(tree_problem, storage_prices), release_price)


def shortfall_prices_per_hm3(problem: Problem, price_per_mwh: float | None = None) -> tuple[Array, float]:
    """Return each plant's price for missing a limit on storage, and the price for missing a minimum flow."""
    prices = (price_per_mwh or default_price_per_mwh(problem)) * _yield_mwh_per_hm3(problem.plants)
    return prices, _RELEASE_FACTOR * float(prices.max())


def priced_limits(hard: Problem, priced: Problem) -> tuple[str, ...]:
    """Return the kinds of limit that `with_priced_shortfalls` priced, in making `priced` from `hard`."""
    is_priced = {
        "storage": priced.priced_floors is not None,
        "minimum_release": priced.release_shortfall_per_hm3 != hard.release_shortfall_per_hm3
        and hard.bounds.release_min_m3s.any(),
        "minimum_discharge": (priced.bounds.discharge_min_m3s < hard.bounds.discharge_min_m3s).any(),
    }
    return tuple(kind for kind in is_priced if is_priced[kind])


def noticeable_hm3(problem: Problem) -> dict[str, Array]:
    """Return each plant's least noticeable shortfall of storage, and of release."""
    return {
        "storage": _NOTICEABLE * (1 + problem.plants.storage_max_hm3),
        "release": _NOTICEABLE * flow_scale_m3s(problem) * problem.hm3_per_m3s.max(),
    }


def _yield_mwh_per_hm3(plants: Plants) -> Array:
    """Return the energy that one hm³ in each plant's reservoir yields down its cascade. It is above 0."""
    energy = 1000 * stored_energy_gwh(plants, plants.storage_min_hm3 + np.eye(len(plants)))
    return np.maximum(energy, _LEAST_YIELD * energy.max() if energy.max() > 0 else 1.0)


def _with_priced_floors(problem: Problem, price_per_hm3: Array) -> Problem:
    """Price the final target and the floors of every month but the first."""
    is_later, empty_hm3 = problem.stage_month[:, None] > 0, problem.plants.storage_min_hm3
    floors_hm3 = np.where(is_later, problem.storage_floor_hm3, empty_hm3)
    if not (floors_hm3 > empty_hm3).any():
        return problem
    limits = problem.limits and {
        "storage_min_hm3": np.where(is_later, np.nan, problem.limits.storage_min_hm3)
    }
    return problem.replace(
        priced_floors=PricedFloors(floors_hm3, price_per_hm3), final_storage_hm3=empty_hm3, limits=limits
    )


def _with_priced_flows(problem: Problem, price_per_hm3: float) -> Problem:
    """Price the minimum flows, if a natural flow after the first month is below a hard one.

    Where that is so of a minimum discharge, it is lowered to the natural flow, and its old value becomes a
    minimum release. A problem has one price for all its minimum releases, and keeps it if it has one already.
    """
    bounds, is_later = problem.bounds, problem.stage_month[:, None] > 0
    natural_m3s = np.maximum(problem.natural_inflow_m3s, 0)
    lacks_discharge = is_later & (natural_m3s < bounds.discharge_min_m3s)
    lacks_release = is_later & (natural_m3s < bounds.release_min_m3s)
    changes: dict[str, Any] = {}
    if lacks_discharge.any():
        larger_m3s = np.maximum(bounds.release_min_m3s, bounds.discharge_min_m3s)
        changes["limits"] = {
            "discharge_min_m3s": np.where(lacks_discharge, natural_m3s, bounds.discharge_min_m3s),
            "release_min_m3s": np.where(lacks_discharge, larger_m3s, bounds.release_min_m3s),
        }
    if problem.release_shortfall_per_hm3 is None and (lacks_discharge | lacks_release).any():
        changes["release_shortfall_per_hm3"] = price_per_hm3
    return problem.replace(**changes) if changes else problem
