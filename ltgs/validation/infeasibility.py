"""Finding out whether a problem has any feasible schedule and, if it has none, explaining why.

There are two possible causes. A shortage is water that a plant lacks to keep its minimum storage, discharge
or release, and a linear program finds it. If generation is limited to capacity (`cap_generation`), a plant
may also exceed that limit even at its minimum discharge. Arrays have the shape (stages, plants), where
a stage is a month unless the problem has weeks or a scenario tree.
"""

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
# A shortage below this share of a plant's flow scale is ignored, because the evaluator would accept it.
_NEGLIGIBLE_SHORTAGE = TOLERANCE / 2
_OUT_OF_TIME = "time ran out before it was known whether there is enough water"


class Undecided(Exception):
    """The search for a shortage ended without showing whether the problem is feasible."""

    def __init__(self, message: str, out_of_time: bool = False) -> None:
        super().__init__(message)
        self.out_of_time = out_of_time


def is_trivially_feasible(problem: Problem) -> bool:
    """Return whether a quick test proves that the problem is feasible. False proves nothing.

    The test tries the schedule in which each reservoir keeps its initial storage, and gives up water only
    when a maximum storage forces it to.
    """
    bounds = problem.bounds
    storage_hm3 = np.minimum(bounds.storage_max_hm3, problem.initial_storage_hm3)
    for t, parent in enumerate(problem.stage_structure.parent[1:].tolist(), 1):
        storage_hm3[t] = np.minimum(storage_hm3[t], storage_hm3[parent])
    return bool(
        (problem.natural_inflow_m3s >= required_release_m3s(problem)).all()
        and (storage_hm3 >= bounds.storage_min_hm3).all()
        and not (problem.cap_generation and bounds.discharge_min_m3s.any())
    )


def required_release_m3s(problem: Problem) -> Array:
    """Return the release that hard limits require of each plant in each month.

    A minimum discharge is always hard. A minimum release is hard unless it may be missed at a price.
    """
    bounds, is_hard = problem.bounds, problem.release_shortfall_per_hm3 is None
    return np.maximum(bounds.discharge_min_m3s, bounds.release_min_m3s if is_hard else 0.0)


def shortage_hm3(problem: Problem, time_limit: float = math.inf) -> Array:
    """Return the least extra water, by month and plant, that makes the problem feasible: zero if it is.

    The linear program is that of `model/water_balance.py`, with a variable for extra inflow in each row. It
    minimizes the total extra volume. That water could equally be added in an earlier month or at a plant
    upstream. So its weight falls slightly with time and down the river, which puts it where water runs out.
    Raises `Undecided` if the linear program is not solved.
    """
    plants, shape = problem.plants, problem.inflow_m3s.shape
    if is_trivially_feasible(problem):
        return np.zeros(shape)
    if time_limit <= 0:
        raise Undecided(_OUT_OF_TIME, out_of_time=True)

    from ltgs import highs  # imports scipy.optimize, which is slow to load

    matrix, right_side = water_balance.equalities(problem)
    lower, upper = water_balance.bounds(problem)
    size, release_rows = len(right_side), {}
    if problem.limits and problem.release_shortfall_per_hm3 is None:
        rows, minimum, _ = water_balance.minimum_releases(problem)
        padding = sparse.csr_array((len(minimum), size))
        release_rows = {"A_ub": sparse.hstack([-rows, padding]), "b_ub": -minimum}
    count = len(plants)
    # From 0 to 2: the share of the months that have passed, plus the share of the plants here and upstream.
    lateness = problem.stage_month[:, None] / problem.months + plants.natural(np.ones((1, count))) / count
    hm3_per_m3s = problem.hm3_per_m3s[:, None]
    answer = highs.solve_lp(
        time_limit,
        c=np.r_[np.zeros(len(lower)), (hm3_per_m3s * (1 - 0.1 * lateness)).ravel()],
        A_eq=sparse.hstack([matrix, -sparse.eye_array(size)]),
        b_eq=right_side,
        bounds=np.c_[np.r_[lower, np.zeros(size)], np.r_[upper, np.full(size, np.inf)]],
        options={"primal_feasibility_tolerance": TOLERANCE / 10},
        **release_rows,
    )
    if answer.status == highs.OUT_OF_TIME:
        raise Undecided(_OUT_OF_TIME, out_of_time=True)
    if not answer.success:  # for example, if some numbers are beyond the range of HiGHS
        raise Undecided(f"it is not known whether there is enough water: {answer.message}")
    extra_m3s = answer.x[-size:].reshape(shape)
    return np.where(extra_m3s > _NEGLIGIBLE_SHORTAGE * flow_scale_m3s(problem), extra_m3s * hm3_per_m3s, 0.0)


def describe_shortage(problem: Problem, time_limit: float = math.inf) -> str:
    """Return a message that says where the limits cannot be kept, and by how much; empty if they can be.

    Raises `Undecided` if the search for a shortage fails or runs out of time.
    """
    lack, above = shortage_hm3(problem, time_limit), _forced_above_capacity_mw(problem)

    def lacks(t: int, i: int) -> str:
        flow = lack[t, i] / problem.hm3_per_m3s[t]
        limits = _limits_needing_water(problem, t, i)
        return f"lacks {lack[t, i]:.6g} hm³ ({flow:.6g} m³/s) in {problem.describe_stage(t)}{limits}"

    def exceeds(t: int, i: int) -> str:
        when = problem.describe_stage(t)
        return f"exceeds its capacity by {above[t, i]:.6g} MW in {when}, at its minimum discharge"

    return "; ".join(
        _describe_places(problem, lack, lacks, f"lack water, {lack.sum():.6g} hm³ in all")
        + _describe_places(problem, above, exceeds, "exceed their capacity")
    )


def _describe_places(
    problem: Problem, amounts: Array, phrase: Callable[[int, int], str], rest: str
) -> list[str]:
    """Describe the first few nonzero amounts by `phrase(month, plant)`. `rest` ends a count of the others."""
    plants, places = problem.plants, np.argwhere(amounts)
    parts = [f"plant {plants.ids[i]} ({plants.names[i]}) {phrase(t, i)}" for t, i in places[:_PLACES_NAMED]]
    if len(places) > _PLACES_NAMED:
        parts.append(f"{len(places) - _PLACES_NAMED} more plant-months {rest}")
    return parts


def _limits_needing_water(problem: Problem, t: int, i: int) -> str:
    """Return a clause that names the monthly minimums of plant i in month t; empty if it has none."""
    if problem.limits is None:
        return ""
    limits = {name: getattr(problem.limits, name)[t, i] for name in ("storage_min_hm3", "discharge_min_m3s")}
    if problem.release_shortfall_per_hm3 is None:
        limits["release_min_m3s"] = problem.limits.release_min_m3s[t, i]
    named = [f"{name} is {value:.6g}" for name, value in limits.items() if value > 0]
    return f", when {' and '.join(named)}" if named else ""


def _forced_above_capacity_mw(problem: Problem) -> Array:
    """Return the generation above capacity at minimum discharge, under the lowest possible head.

    That head is found by sampling the ranges of storage and release. A conflict that arises only from the
    limits of several months together is not found.
    """
    bounds, curves = problem.bounds, problem.plants.curves
    if not (problem.cap_generation and bounds.discharge_min_m3s.any()):
        return np.zeros(problem.inflow_m3s.shape)
    floor, ceiling = _storage_needed_hm3(problem), bounds.storage_max_hm3
    discharge_min_m3s = bounds.discharge_min_m3s
    # The release is largest if every reservoir falls from its ceiling to its floor within the month.
    drawdown_m3s = (problem.opening_storage_hm3(ceiling) - floor) / problem.hm3_per_m3s[:, None]
    release_max_m3s = np.maximum(problem.plants.natural(problem.inflow_m3s + drawdown_m3s), discharge_min_m3s)
    lowest_mw = np.full(discharge_min_m3s.shape, np.inf)
    for storage_share, release_share in product(np.linspace(0, 1, 9), repeat=2):
        storage = problem.mean_storage_hm3(floor + storage_share * (ceiling - floor))
        release = discharge_min_m3s + release_share * (release_max_m3s - discharge_min_m3s)
        lowest_mw = np.minimum(lowest_mw, generation_mw(curves, storage, discharge_min_m3s, release))
    excess_mw = lowest_mw - bounds.capacity_mw
    return np.where(excess_mw > TOLERANCE * power_scale_mw(problem), excess_mw, 0.0)


def _storage_needed_hm3(problem: Problem) -> Array:
    """Return a lower bound on each closing storage: its minimum, or what it needs to reach later minimums.

    In each month a reservoir gains at most its natural inflow minus its required release. Over the whole
    horizon it can also gain the useful storage of the reservoirs upstream, but only once.
    """
    plants, bounds = problem.plants, problem.bounds
    useful = plants.storage_max_hm3 - plants.storage_min_hm3
    net_inflow = (problem.natural_inflow_m3s - required_release_m3s(problem)) * problem.hm3_per_m3s[:, None]
    needed, parent = bounds.storage_min_hm3.copy(), problem.stage_structure.parent
    for t in range(problem.stage_count - 1, 0, -1):
        needed[parent[t]] = np.maximum(needed[parent[t]], needed[t] - net_inflow[t])
    from_above = plants.natural(useful[None]) - useful
    return np.clip(needed - from_above, bounds.storage_min_hm3, bounds.storage_max_hm3)
