"""Whether any schedule exists and, if none does, where water is lacking."""

import numpy as np
from scipy import sparse

from ltgs.model import balance
from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s
from ltgs.model.problem import Problem
from ltgs.model.production import Array

_PLACES_NAMED = 5


def shortage_hm3(problem: Problem) -> Array:
    """The least extra water, by month and plant, that makes the problem feasible: zero if it is.

    Water could be added at any earlier month or higher plant, so the linear program prefers the latest
    and the lowest: the place where it runs out.
    """
    plants, shape = problem.plants, problem.inflow_m3s.shape
    if (problem.natural_inflow_m3s >= plants.discharge_min_m3s).all() and (
        problem.initial_storage_hm3 >= problem.final_storage_hm3
    ).all():
        return np.zeros(shape)  # holding every storage steady is a schedule

    from scipy.optimize import linprog  # slow to import, and seldom needed

    matrix, right = balance.equalities(problem)
    lower, upper = balance.bounds(problem)
    size = len(right)
    lateness = np.arange(shape[0])[:, None] / shape[0] + plants.natural(np.ones((1, shape[1]))) / shape[1]
    volume = problem.hm3_per_m3s[:, None]
    answer = linprog(
        np.r_[np.zeros(len(lower)), (volume * (1 - 0.1 * lateness)).ravel()],
        A_eq=sparse.hstack([matrix, -sparse.eye_array(size)]),
        b_eq=right,
        bounds=np.c_[np.r_[lower, np.zeros(size)], np.r_[upper, np.full(size, np.inf)]],
    )
    if answer.x is None:  # numbers beyond HiGHS's range: no shortage is proven
        return np.zeros(shape)
    lack = answer.x[-size:].reshape(shape)
    return np.where(lack > TOLERANCE * flow_scale_m3s(problem), lack * volume, 0.0)


def describe_shortage(problem: Problem) -> str:
    """Which plants and months lack how much water; empty if the problem is feasible."""
    lack, plants = shortage_hm3(problem), problem.plants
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
