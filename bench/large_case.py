"""The part `study`: speed, robustness and growth on the user's own large case with thermal plants.

A *window* here is the same case with its inflows taken from other years of the historical record.
"""

from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import ltgs
from bench.measuring import call_seconds
from bench.page import Row, publish, section
from bench.robustness import outcome_counts
from bench.speed import seconds_to_accuracy
from ltgs.experiments.scenarios import Historical
from ltgs.model.problem import map_monthly_fields
from ltgs.model.production import Array

IPOPT_SECONDS = 60.0  # IPOPT's time limit on each window
CALLS = 5  # how many times `newton` is timed on each window
LOWER_LOAD = 1.15  # the demand is divided by this for the runs at a lower load


def load(folder: Path) -> ltgs.Problem:
    if not (problem := ltgs.load(folder)).grid:
        raise ltgs.InputError(f"{folder}: has no thermal plants")
    return problem


def run(out: Path, quick: bool, problem: ltgs.Problem) -> str:
    grid = problem.grid
    assert grid
    windows = [
        problem.window(inflow_start=start) for start in Historical(problem).names[:: 60 if quick else 1]
    ]
    ltgs.solve(problem)  # warm up
    comparisons = pd.DataFrame(map(_compare_with_ipopt, windows))
    ratio, difference = comparisons["ratio at equal accuracy"], comparisons["cost / IPOPT's - 1"]
    overall = {
        "windows": len(comparisons),
        "IPOPT optimal": int((comparisons["IPOPT"] == "optimal").sum()),
        "least ratio": ratio.min(),
        "median ratio": ratio.median(),
        "largest ratio": ratio.max(),
        "most above IPOPT's cost": difference.max(),
        "most below": -difference.min(),
    }
    is_own_window = comparisons["inflows from"] == (problem.inflow_start or problem.start)
    is_shown = is_own_window | (ratio.rank() <= 3) | (difference == difference.max())
    shown = comparisons[is_shown].to_dict("records")
    at_lower_load = _compare_with_ipopt(problem.replace(demand_mw=problem.demand_mw / LOWER_LOAD))
    loads = [
        {"load": f"{share:.0%}"}
        | outcome_counts([ltgs.solve(w.replace(demand_mw=share * w.demand_mw)) for w in windows])
        for share in ((1,) if quick else (0.7, 1 / LOWER_LOAD, 0.93, 1, 1.2))
    ]
    counts = (1, 2) if quick else (1, 2, 5, 10)
    by_months = [
        {"months": count * problem.months} | _time_newton(_repeat_months(problem, count)) for count in counts
    ]
    by_thermal_plants = [
        {"thermal plants": n**2 * len(grid.unit_ids)} | _time_newton(_split_thermal_plants(problem, n**2))
        for n in counts
    ]
    sections = [
        f"The case is {problem.name}: {len(problem.plants)} hydro plants, {len(grid.unit_ids)} thermal "
        f"plants and {len(grid.areas)} areas, over {problem.months} months from {problem.start}.",
        section(
            "Every window of the record against IPOPT",
            f"`newton`'s time is the median of {CALLS} whole calls of `ltgs.solve`. IPOPT solves once, in "
            f"the middle of those, for at most {IPOPT_SECONDS:g} s. It is charged as in [speed](speed.md), "
            "only until it has reached the same accuracy.",
            [overall],
        ),
        section(
            "Some of those windows",
            "The case's own, the three with the least ratio, and the one where `newton` is most above.",
            shown,
        ),
        section(f"The case's own window, with the load divided by {LOWER_LOAD}", "", [at_lower_load]),
        section("Every window at other loads", "`newton`, with the default options.", loads),
        section("Growth with the months", "The case's months, repeated.", by_months),
        section(
            "Growth with the thermal plants",
            "Each is divided into parts whose costs differ a little.",
            by_thermal_plants,
        ),
    ]
    return publish(out, "study", quick, sections)


def _repeat_months(problem: ltgs.Problem, count: int) -> ltgs.Problem:
    """Repeat the horizon `count` times. Drop discounting, which would make late months negligible."""

    def tiled(rows: Array) -> Array:
        return np.concatenate([rows] * count)

    return problem.replace(**map_monthly_fields(problem, tiled), discount_rate=0.0)


def _split_thermal_plants(problem: ltgs.Problem, parts: int) -> ltgs.Problem:
    """Split each thermal plant into `parts` equal parts, whose costs differ by up to 5%."""
    grid = problem.grid
    assert grid
    cost_factor = np.repeat(1 + 0.05 * np.arange(parts) / parts, len(grid.unit_ids))
    return problem.replace(
        grid=replace(
            grid,
            unit_ids=tuple(f"{unit}/{k}" for k in range(parts) for unit in grid.unit_ids),
            unit_names=grid.unit_names * parts,
            unit_area=np.tile(grid.unit_area, parts),
            cost_per_mwh=np.tile(grid.cost_per_mwh, parts) * cost_factor,
            generation_min_mw=np.tile(grid.generation_min_mw, parts) / parts,
            generation_max_mw=np.tile(grid.generation_max_mw, parts) / parts,
        )
    )


def _compare_with_ipopt(problem: ltgs.Problem) -> Row:
    # IPOPT runs between `newton`'s calls, so that a change in the machine's speed affects both.
    seconds_before = call_seconds(problem, CALLS // 2)
    ipopt = ltgs.solve(problem, "ipopt", time_limit=IPOPT_SECONDS)
    seconds_after = call_seconds(problem, CALLS - len(seconds_before))
    seconds, ours = median(seconds_before + seconds_after), ltgs.solve(problem)
    return {
        "inflows from": problem.inflow_start or problem.start,
        "newton": ours.status,
        "iterations": ours.iterations,
        "ms": 1000 * seconds,
        "IPOPT": ipopt.status,
        "IPOPT's iterations": ipopt.iterations,
        "IPOPT, s": ipopt.seconds,
        "ratio at equal accuracy": seconds_to_accuracy(ipopt) / seconds,
        "cost / IPOPT's - 1": (ours.horizon_objective or np.nan) / (ipopt.horizon_objective or np.nan) - 1,
    }


def _time_newton(problem: ltgs.Problem) -> Row:
    result, seconds = ltgs.solve(problem), median(call_seconds(problem, 3))
    return {
        "status": result.status,
        "iterations": result.iterations,
        "seconds": seconds,
        "ms per iteration": 1000 * seconds / result.iterations,
    }
