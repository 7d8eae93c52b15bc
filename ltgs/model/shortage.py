"""Whether any schedule exists and, if none does, where water is lacking."""

import math

import numpy as np
from scipy import sparse

from ltgs.model import balance
from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array

_PLACES_NAMED = 5
_OUT_OF_TIME = "time ran out before it was known whether there is enough water"


class Undecided(Exception):
    """The search ended with neither a schedule nor a shortage."""

    def __init__(self, message: str, out_of_time: bool = False) -> None:
        super().__init__(message)
        self.out_of_time = out_of_time


def plainly_feasible(problem: Problem) -> bool:
    """Whether holding every storage steady is a schedule, so that no search is needed."""
    return bool(
        (problem.natural_inflow_m3s >= problem.plants.discharge_min_m3s).all()
        and (problem.initial_storage_hm3 >= problem.final_storage_hm3).all()
    )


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

    from ltgs.model import highs  # slow to import, and seldom needed

    matrix, right = balance.equalities(problem)
    lower, upper = balance.bounds(problem)
    size = len(right)
    lateness = np.arange(shape[0])[:, None] / shape[0] + plants.natural(np.ones((1, shape[1]))) / shape[1]
    volume = problem.hm3_per_m3s[:, None]
    answer = highs.solve_lp(
        time_limit,
        c=np.r_[np.zeros(len(lower)), (volume * (1 - 0.1 * lateness)).ravel()],
        A_eq=sparse.hstack([matrix, -sparse.eye_array(size)]),
        b_eq=right,
        bounds=np.c_[np.r_[lower, np.zeros(size)], np.r_[upper, np.full(size, np.inf)]],
    )
    if answer.status == highs.OUT_OF_TIME:
        raise Undecided(_OUT_OF_TIME, out_of_time=True)
    if not answer.success:  # as with numbers beyond HiGHS's range
        raise Undecided(f"it is not known whether there is enough water: {answer.message}")
    lack = answer.x[-size:].reshape(shape)
    return np.where(lack > TOLERANCE * flow_scale_m3s(problem), lack * volume, 0.0)


def describe_shortage(problem: Problem, time_limit: float = math.inf) -> str:
    """Which plants and months lack how much water; empty if the problem is feasible. May be `Undecided`."""
    lack, plants = shortage_hm3(problem, time_limit), problem.plants
    places = np.argwhere(lack)
    parts = [
        f"plant {plants.ids[i]} ({plants.names[i]}) lacks {lack[t, i]:.6g} hm³ "
        f"({lack[t, i] / problem.hm3_per_m3s[t]:.6g} m³/s) in {problem.dates[t]}"
        for t, i in places[:_PLACES_NAMED]
    ]
    if len(places) > _PLACES_NAMED:
        parts.append(
            f"{len(places) - _PLACES_NAMED} more plant-months lack water, {lack.sum():.6g} hm³ in all"
        )
    return "; ".join(parts)
