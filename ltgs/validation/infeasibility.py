"""Whether any schedule exists and, if none does, where water is lacking or capacity is too small."""

import math
from collections.abc import Callable
from itertools import product

import numpy as np
from scipy import sparse

from ltgs.model import water_balance
from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s, power_scale_mw
from ltgs.model.problem import Problem
from ltgs.model.production import Array, generation_mw

_PLACES_NAMED = 5
_LEAST_LACK = TOLERANCE / 2  # of a plant's flow scale. A method can miss less, and still pass the evaluator.
_OUT_OF_TIME = "time ran out before it was known whether there is enough water"


class Undecided(Exception):
    """The search ended with neither a schedule nor a shortage."""

    def __init__(self, message: str, out_of_time: bool = False) -> None:
        super().__init__(message)
        self.out_of_time = out_of_time


def plainly_feasible(problem: Problem) -> bool:
    """Whether it is a schedule to hold all the water that the ceilings allow. Then no search is needed."""
    bounds = problem.bounds
    held = np.minimum.accumulate(np.minimum(bounds.storage_max_hm3, problem.initial_storage_hm3))
    return bool(
        (problem.natural_inflow_m3s >= least_release_m3s(problem)).all()
        and (held >= bounds.storage_min_hm3).all()
        and not (problem.cap_generation and bounds.discharge_min_m3s.any())
    )


def least_release_m3s(problem: Problem) -> Array:
    """What each plant must release in each month, whatever it costs."""
    bounds, hard = problem.bounds, problem.release_shortfall_per_hm3 is None
    return np.maximum(bounds.discharge_min_m3s, hard * bounds.release_min_m3s)


def shortage_hm3(problem: Problem, time_limit: float = math.inf) -> Array:
    """The least extra water, by month and plant, that makes the problem feasible: zero if it is.

    Water could be added at any earlier month or higher plant, so the linear program prefers the latest
    and the lowest: the place where it runs out. Raises `Undecided` if that program is not solved.
    """
    plants, shape = problem.plants, problem.inflow_m3s.shape
    if plainly_feasible(problem):
        return np.zeros(shape)
    if time_limit <= 0:
        raise Undecided(_OUT_OF_TIME, out_of_time=True)

    from ltgs import highs

    matrix, right = water_balance.equalities(problem)
    lower, upper = water_balance.bounds(problem)
    size, releases = len(right), {}
    if problem.limits and problem.release_shortfall_per_hm3 is None:
        rows, least, _ = water_balance.minimum_releases(problem)
        releases = {"A_ub": sparse.hstack([-rows, sparse.csr_array((len(least), size))]), "b_ub": -least}
    lateness = np.arange(shape[0])[:, None] / shape[0] + plants.natural(np.ones((1, shape[1]))) / shape[1]
    volume = problem.hm3_per_m3s[:, None]
    answer = highs.solve_lp(
        time_limit,
        c=np.r_[np.zeros(len(lower)), (volume * (1 - 0.1 * lateness)).ravel()],
        A_eq=sparse.hstack([matrix, -sparse.eye_array(size)]),
        b_eq=right,
        bounds=np.c_[np.r_[lower, np.zeros(size)], np.r_[upper, np.full(size, np.inf)]],
        options={"primal_feasibility_tolerance": TOLERANCE / 10},
        **releases,
    )
    if answer.status == highs.OUT_OF_TIME:
        raise Undecided(_OUT_OF_TIME, out_of_time=True)
    if not answer.success:  # as with numbers beyond HiGHS's range
        raise Undecided(f"it is not known whether there is enough water: {answer.message}")
    lack = answer.x[-size:].reshape(shape)
    return np.where(lack > _LEAST_LACK * flow_scale_m3s(problem), lack * volume, 0.0)


def describe_shortage(problem: Problem, time_limit: float = math.inf) -> str:
    """Which plants and months miss their limits, and by how much; empty if none must. May be `Undecided`."""
    lack, above = shortage_hm3(problem, time_limit), _forced_above_capacity_mw(problem)

    def lacks(t: int, i: int) -> str:
        flow = lack[t, i] / problem.hm3_per_m3s[t]
        return f"lacks {lack[t, i]:.6g} hm³ ({flow:.6g} m³/s) in {problem.dates[t]}{_purpose(problem, t, i)}"

    def exceeds(t: int, i: int) -> str:
        return f"exceeds its capacity by {above[t, i]:.6g} MW in {problem.dates[t]}, at its minimum discharge"

    return "; ".join(
        _listed(problem, lack, lacks, f"lack water, {lack.sum():.6g} hm³ in all")
        + _listed(problem, above, exceeds, "exceed their capacity")
    )


def _listed(problem: Problem, amounts: Array, phrase: Callable[[int, int], str], rest: str) -> list[str]:
    plants, places = problem.plants, np.argwhere(amounts)
    parts = [f"plant {plants.ids[i]} ({plants.names[i]}) {phrase(t, i)}" for t, i in places[:_PLACES_NAMED]]
    if len(places) > _PLACES_NAMED:
        parts.append(f"{len(places) - _PLACES_NAMED} more plant-months {rest}")
    return parts


def _purpose(problem: Problem, t: int, i: int) -> str:
    """The monthly limits that ask for water at a plant."""
    if problem.limits is None:
        return ""
    limits = {name: getattr(problem.limits, name)[t, i] for name in ("storage_min_hm3", "discharge_min_m3s")}
    if problem.release_shortfall_per_hm3 is None:
        limits["release_min_m3s"] = problem.limits.release_min_m3s[t, i]
    named = [f"{name} is {value:.6g}" for name, value in limits.items() if value > 0]
    return f", when {' and '.join(named)}" if named else ""


def _forced_above_capacity_mw(problem: Problem) -> Array:
    """What the minimum discharge yields beyond the cap, at the lowest head that storage and release allow.

    The ranges are sampled. A conflict that takes several months' limits together is not found.
    """
    bounds, curves = problem.bounds, problem.plants.curves
    if not (problem.cap_generation and bounds.discharge_min_m3s.any()):
        return np.zeros(problem.inflow_m3s.shape)
    floor, ceiling, least = _storage_needed_hm3(problem), bounds.storage_max_hm3, bounds.discharge_min_m3s
    drawn = (problem.opening_storage_hm3(ceiling) - floor) / problem.hm3_per_m3s[:, None]
    most = np.maximum(problem.plants.natural(problem.inflow_m3s + drawn), least)
    lowest = np.full(least.shape, np.inf)
    for full, flood in product(np.linspace(0, 1, 9), repeat=2):
        storage = problem.mean_storage_hm3(floor + full * (ceiling - floor))
        lowest = np.minimum(lowest, generation_mw(curves, storage, least, least + flood * (most - least)))
    above = lowest - bounds.capacity_mw
    return np.where(above > TOLERANCE * power_scale_mw(problem), above, 0.0)


def _storage_needed_hm3(problem: Problem) -> Array:
    """A lower bound on each closing storage: its floor, or what it takes to reach the later floors from it.

    A reservoir gains at most its natural inflow less its least release, and once all the water above it.
    """
    plants, bounds = problem.plants, problem.bounds
    useful = plants.storage_max_hm3 - plants.storage_min_hm3
    net_inflow = (problem.natural_inflow_m3s - least_release_m3s(problem)) * problem.hm3_per_m3s[:, None]
    gained = net_inflow.cumsum(axis=0)
    needed = gained + np.maximum.accumulate((bounds.storage_min_hm3 - gained)[::-1])[::-1]
    from_above = plants.natural(useful[None]) - useful
    return np.clip(needed - from_above, bounds.storage_min_hm3, bounds.storage_max_hm3)
