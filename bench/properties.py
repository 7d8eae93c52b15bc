"""What must hold of `newton`'s answer on any random system."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

import ltgs
from bench.random_studies import study_tables
from bench.random_systems import random_tables
from ltgs.model.grid import Grid

TOLERANCE = 1e-4
STARTS = (4, 10)
PROPERTIES = (
    "optimal and feasible",
    "no worse than IPOPT",
    *(f"no worse than IPOPT, with starts={count}" for count in STARTS),
    "independent of the plants' order",
    "no cheaper under 5% more demand",
)
STUDY_PROPERTIES = (
    *PROPERTIES[:-2],
    "independent of the rows' order",
    "one area costs the same as several with unlimited links",
    "no cheaper under tighter limits",
)
_Comparison = tuple[
    ltgs.Result, ltgs.Result, bool
]  # ours, the other, and whether a lower cost is a breach too


def breaches(seed: int) -> dict[str, str]:
    """Each of `PROPERTIES` that fails, or that cannot be tested, and how."""
    plants, inflows, settings = random_tables(seed)
    problem = ltgs.build(plants, inflows, **settings)
    result, order = ltgs.solve(problem), np.random.default_rng(seed).permutation(len(plants))
    comparisons = (
        (result, ltgs.solve(ltgs.build(plants.iloc[order], inflows.iloc[:, ::-1], **settings)), True),
        (result, ltgs.solve(problem.replace(demand_mw=1.05 * problem.demand_mw)), False),
    )
    return _judge(PROPERTIES, result, comparisons)


def study_breaches(seed: int) -> dict[str, str]:
    """Likewise for `STUDY_PROPERTIES`, on a case of format 2."""
    plants, inflows, settings = study_tables(seed)
    problem, rng = ltgs.build(plants, inflows, **settings), np.random.default_rng(seed)
    result = ltgs.solve(problem)
    shuffled = {
        key: table.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng)
        for key, table in (settings | {"plants": plants, "inflows": inflows}).items()
        if isinstance(table, pd.DataFrame)
    }
    joined, single = _joined_and_single(problem)
    comparisons = (
        (result, ltgs.solve(ltgs.build(**settings | shuffled)), True),
        (ltgs.solve(joined), ltgs.solve(single), True),
        (ltgs.solve(_looser(problem, rng)), result, False),
    )
    return _judge(STUDY_PROPERTIES, result, comparisons)


def _joined_and_single(problem: ltgs.Problem) -> tuple[ltgs.Problem, ltgs.Problem]:
    if (grid := problem.grid) is None:
        return problem, problem

    def linked(grid: Grid) -> Grid:
        start, end = np.nonzero(1 - np.eye(len(grid.areas)))
        unlimited = np.full((problem.months, len(start)), 1e12)
        return replace(grid, link_from=start, link_to=end, link_capacity_mw=unlimited)

    one = replace(grid, areas=("all",), plant_area=0 * grid.plant_area, unit_area=0 * grid.unit_area)
    total = problem.area_demand_mw.sum(axis=1)
    return problem.replace(grid=linked(grid)), problem.replace(grid=linked(one), demand_mw=total)


def _looser(problem: ltgs.Problem, rng: np.random.Generator) -> ltgs.Problem:
    """Without one of the plants' monthly floors or ceilings, and with more room on the grid."""
    name = rng.choice(["storage_min_hm3", "storage_max_hm3", "discharge_max_m3s", "release_min_m3s"])
    if grid := problem.grid:
        more = {name: 1.1 * getattr(grid, name) for name in ("generation_max_mw", "link_capacity_mw")}
        grid = replace(grid, **more)
    return problem.replace(limits={name: np.nan}, grid=grid)


def _judge(names: tuple[str, ...], result: ltgs.Result, others: Iterable[_Comparison]) -> dict[str, str]:
    """The first name is for the result itself, the next are for IPOPT, and the last for the `others`."""
    if result.status != "optimal" or result.objective is None:
        return dict.fromkeys(names, f"newton ended {result.status}")
    problem = result.problem
    peer = ltgs.solve(problem, "ipopt", max_iterations=500)
    against_peer = [
        (ours, peer, False) for ours in (result, *(ltgs.solve(problem, starts=n) for n in STARTS))
    ]
    scale = (
        result.objective + 1e-6 * ltgs.evaluate(problem, *np.zeros((3, *problem.inflow_m3s.shape))).objective
    )
    found = {}
    for name, (ours, other, either_way) in zip(names[1:], (*against_peer, *others), strict=True):
        # Any feasible schedule of IPOPT's is a bound, whether or not IPOPT converged.
        failed = [r for r in (ours, other) if not (r.feasible if r is peer else r.status == "optimal")]
        if failed or ours.objective is None or other.objective is None:
            found[name] = f"{failed[0].method} ended {failed[0].status}"
            continue
        excess = (ours.objective - other.objective) / (scale or 1.0)
        if (abs(excess) if either_way else excess) > TOLERANCE:
            found[name] = f"the cost is off by {excess:.2g}"
    return found
