"""Finding and describing the limits that a simulated schedule did not keep."""

from contextlib import suppress
from typing import Any

import numpy as np

from ltgs.model.evaluate import TOLERANCE, flow_scale_m3s, power_scale_mw
from ltgs.model.problem import Problem, subproblem
from ltgs.model.production import Array
from ltgs.operation.operating_rule import floors_hm3
from ltgs.validation.infeasibility import Undecided, describe_shortage, required_release_m3s

_MISSES_IN_MESSAGE = 5


def describe_running_dry(problem: Problem, month: int, storage_hm3: Array) -> str:
    one_month = subproblem(
        problem,
        month,
        1,
        initial_storage_hm3=storage_hm3,
        final_storage_hm3=problem.plants.storage_min_hm3,
    )
    if one_month.limits:  # the operating rule has already given up these two limits; NaN removes them
        one_month = one_month.replace(limits=dict.fromkeys(("storage_min_hm3", "release_min_m3s"), np.nan))
    shortage = ""
    with suppress(Undecided):
        shortage = describe_shortage(one_month)
    return f"the water ran out in {one_month.start}: {shortage or 'a minimum discharge cannot be met'}"


def missed_limits(
    problem: Problem, storage_hm3: Array, release_m3s: Array, generation_mw: Array
) -> list[dict[str, Any]]:
    """List the limits that the schedule misses, by month. `by` is the amount, in the limit's own unit."""
    checks = {
        "storage_min_hm3": (floors_hm3(problem) - storage_hm3, 1 + problem.plants.storage_max_hm3),
        "release_min_m3s": (required_release_m3s(problem) - release_m3s, flow_scale_m3s(problem)),
    }
    if problem.cap_generation:
        checks["capacity_mw"] = generation_mw - problem.bounds.capacity_mw, power_scale_mw(problem)
    missed = [
        {"month": str(problem.dates[t]), "plant": problem.plants.ids[i], "limit": name, "by": float(by[t, i])}
        for name, (by, scale) in checks.items()
        for t, i in np.argwhere(by > TOLERANCE * scale)
    ]
    return sorted(missed, key=lambda miss: str(miss["month"]))


def describe_misses(missed: list[dict[str, Any]]) -> str:
    parts = [
        "plant {plant} missed its {limit} by {by:.6g} in {month}".format_map(miss)
        for miss in missed[:_MISSES_IN_MESSAGE]
    ]
    if len(missed) > _MISSES_IN_MESSAGE:
        parts.append(f"{len(missed) - _MISSES_IN_MESSAGE} more misses are in the details")
    return "; ".join(parts)
