"""Evidence that the optima are global: dynamic programming, and random starts."""

from pathlib import Path

import numpy as np

import ltgs
from bench.report import Row, publish, section
from bench.timing import runs
from ltgs.model.production import generation_mw, monthly_cost, thermal_mw


def run(out: Path, quick: bool) -> str:
    grids, starts = ((33, 129), 3) if quick else ((33, 129, 513, 2049), 100)
    rows = []
    for name, problem in runs(quick=True).items():
        ours = ltgs.solve(problem).objective or np.nan
        for points in grids:
            cost = dynamic_programming(problem, points)
            rows.append(
                {
                    "run": name,
                    "storage levels": points,
                    "cost": f"{cost:,.0f}",
                    "cost / newton's - 1": cost / ours - 1,
                }
            )
    sections = [
        section(
            "Dynamic programming",
            "The cheapest path over a grid of storages. Each grid holds the one before, and each path is a "
            "feasible schedule, so a negative figure would refute `newton`'s optimum.",
            rows,
        ),
        section(
            "Random starts",
            "Each month's first guess at each storage is uniform within its bounds (seed 0). Best and worst "
            "are cost / the default start's - 1, over the starts that ended `optimal`.",
            [{"run": name} | _random_starts(problem, starts) for name, problem in runs(quick).items()],
        ),
    ]
    return publish(out, "global", quick, sections)


def dynamic_programming(problem: ltgs.Problem, points: int) -> float:
    """The least cost of one plant whose storage keeps to a grid, and which spills only what it must."""
    plants = problem.plants
    grid = np.linspace(plants.storage_min_hm3.item(), plants.storage_max_hm3.item(), points)
    opening, cost = problem.initial_storage_hm3[:, None], np.zeros(1)
    for inflow, volume, demand in zip(
        problem.inflow_m3s, problem.hm3_per_m3s, problem.demand_mw, strict=True
    ):
        release = inflow + (opening - grid) / volume
        discharge = np.minimum(release, plants.discharge_max_m3s)
        hydro = generation_mw(plants.curves, (opening + grid) / 2, discharge, release)
        step = monthly_cost(problem.cost, thermal_mw(demand, hydro))
        cost = np.where(release >= plants.discharge_min_m3s, cost[:, None] + step, np.inf).min(axis=0)
        opening = grid[:, None]
    return float(cost[grid >= problem.final_storage_hm3].min())


def _random_starts(problem: ltgs.Problem, count: int) -> Row:
    fractions = np.random.default_rng(0).random((count, *problem.inflow_m3s.shape))
    results = [ltgs.solve(problem, guess_storage_hm3=problem.plants.storage_at(f)) for f in fractions]
    costs = np.array([result.objective for result in results if result.status == "optimal"], dtype=float)
    excess = costs / (ltgs.solve(problem).objective or np.nan) - 1
    ends = {"best": min(excess, default=None), "worst": max(excess, default=None)}
    return {"starts": count, "optimal": len(costs), **ends}
