"""Speed, sureness and growth on a large case of format 2, which the user supplies."""

from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import ltgs
from bench.report import Row, publish, section
from bench.speed import seconds_to_accuracy
from bench.sureness import tally
from bench.timing import call_seconds
from ltgs.experiments.scenarios import Historical
from ltgs.model.problem import monthly
from ltgs.model.production import Array

IPOPT_SECONDS, CALLS, LOWER_LOAD = 60.0, 5, 1.15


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
    ltgs.solve(problem)
    races = pd.DataFrame(map(_race, windows))
    ratio, difference = races["ratio at equal accuracy"], races["cost / IPOPT's - 1"]
    overall = {
        "windows": len(races),
        "IPOPT optimal": int((races["IPOPT"] == "optimal").sum()),
        "least ratio": ratio.min(),
        "median ratio": ratio.median(),
        "largest ratio": ratio.max(),
        "most above IPOPT's cost": difference.max(),
        "most below": -difference.min(),
    }
    own = races["inflows from"] == (problem.inflow_start or problem.start)
    shown = races[own | (ratio.rank() <= 3) | (difference == difference.max())].to_dict("records")
    lower = _race(problem.replace(demand_mw=problem.demand_mw / LOWER_LOAD))
    loads = [
        {"load": f"{share:.0%}"}
        | tally([ltgs.solve(w.replace(demand_mw=share * w.demand_mw)) for w in windows])
        for share in ((1,) if quick else (0.7, 1 / LOWER_LOAD, 0.93, 1, 1.2))
    ]
    counts = (1, 2) if quick else (1, 2, 5, 10)
    longer = [{"months": count * problem.months} | _pace(repeated(problem, count)) for count in counts]
    finer = [{"thermal plants": n**2 * len(grid.unit_ids)} | _pace(divided(problem, n**2)) for n in counts]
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
        section(f"The case's own window, with the load divided by {LOWER_LOAD}", "", [lower]),
        section("Every window at other loads", "`newton`, with the default options.", loads),
        section("Growth with the months", "The case's months, repeated.", longer),
        section(
            "Growth with the thermal plants", "Each is divided into parts whose costs differ a little.", finer
        ),
    ]
    return publish(out, "study", quick, sections)


def repeated(problem: ltgs.Problem, count: int) -> ltgs.Problem:
    """Without discounting, which would make the later months of no account."""

    def tiled(rows: Array) -> Array:
        return np.concatenate([rows] * count)

    return problem.replace(**monthly(problem, tiled), discount_rate=0.0)


def divided(problem: ltgs.Problem, parts: int) -> ltgs.Problem:
    grid = problem.grid
    assert grid
    dearer = np.repeat(1 + 0.05 * np.arange(parts) / parts, len(grid.unit_ids))
    return problem.replace(
        grid=replace(
            grid,
            unit_ids=tuple(f"{unit}/{k}" for k in range(parts) for unit in grid.unit_ids),
            unit_names=grid.unit_names * parts,
            unit_area=np.tile(grid.unit_area, parts),
            cost_per_mwh=np.tile(grid.cost_per_mwh, parts) * dearer,
            generation_min_mw=np.tile(grid.generation_min_mw, parts) / parts,
            generation_max_mw=np.tile(grid.generation_max_mw, parts) / parts,
        )
    )


def _race(problem: ltgs.Problem) -> Row:
    calls = call_seconds(problem, CALLS // 2)
    peer = ltgs.solve(problem, "ipopt", time_limit=IPOPT_SECONDS)
    seconds, ours = median(calls + call_seconds(problem, CALLS - len(calls))), ltgs.solve(problem)
    return {
        "inflows from": problem.inflow_start or problem.start,
        "newton": ours.status,
        "iterations": ours.iterations,
        "ms": 1000 * seconds,
        "IPOPT": peer.status,
        "IPOPT's iterations": peer.iterations,
        "IPOPT, s": peer.seconds,
        "ratio at equal accuracy": seconds_to_accuracy(peer) / seconds,
        "cost / IPOPT's - 1": (ours.horizon_objective or np.nan) / (peer.horizon_objective or np.nan) - 1,
    }


def _pace(problem: ltgs.Problem) -> Row:
    result, seconds = ltgs.solve(problem), median(call_seconds(problem, 3))
    return {
        "status": result.status,
        "iterations": result.iterations,
        "seconds": seconds,
        "ms per iteration": 1000 * seconds / result.iterations,
    }
