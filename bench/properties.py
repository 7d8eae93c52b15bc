"""Properties that `newton`'s answer must have on any random case, for the tests and the part `robustness`.

No exact optimum is known for these cases. So each property compares two costs whose order is known: ours and
IPOPT's, or ours on two related problems. A *breach* is a property that fails or cannot be tested.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

import ltgs
from bench.random_studies import study_tables
from bench.random_systems import random_tables
from ltgs.model.grid import Grid

TOLERANCE = 1e-4  # relative, on the cost
STARTS = (4, 10)  # values of `newton`'s option `starts`
PROPERTIES = (
    "optimal and feasible",
    "no worse than IPOPT",
    *(f"no worse than IPOPT, with starts={count}" for count in STARTS),
    "independent of the plants' order",
    "no cheaper under 5% more demand",
)
# The properties of a case from `random_studies`. In both tuples, the order must be the one in `_judge`.
STUDY_PROPERTIES = (
    *PROPERTIES[:-2],  # the status, and the comparisons with IPOPT
    "independent of the rows' order",
    "one area costs the same as several with unlimited links",
    "no cheaper under tighter limits",
)


class _Comparison(NamedTuple):
    """The requirement that `first` costs no more than `second`, or with `equal`, the same."""

    first: ltgs.Result
    second: ltgs.Result
    equal: bool = False


def breaches(seed: int) -> dict[str, str]:
    """Return {property: what went wrong} for each of `PROPERTIES` that this seed's case breaches."""
    plants, inflows, settings = random_tables(seed)
    problem = ltgs.build(plants, inflows, **settings)
    result, order = ltgs.solve(problem), np.random.default_rng(seed).permutation(len(plants))
    reordered = ltgs.build(plants.iloc[order], inflows.iloc[:, ::-1], **settings)
    comparisons = (
        _Comparison(result, ltgs.solve(reordered), equal=True),
        _Comparison(result, ltgs.solve(problem.replace(demand_mw=1.05 * problem.demand_mw))),
    )
    return _judge(PROPERTIES, result, comparisons)


def study_breaches(seed: int) -> dict[str, str]:
    """Like `breaches`, but for `STUDY_PROPERTIES` on a case from `random_studies`."""
    plants, inflows, settings = study_tables(seed)
    problem, rng = ltgs.build(plants, inflows, **settings), np.random.default_rng(seed)
    result = ltgs.solve(problem)
    # Shuffle the rows and the columns of every input table.
    shuffled = {
        key: table.sample(frac=1, random_state=rng).sample(frac=1, axis=1, random_state=rng)
        for key, table in (settings | {"plants": plants, "inflows": inflows}).items()
        if isinstance(table, pd.DataFrame)
    }
    joined, single = _joined_and_single(problem)
    comparisons = (
        _Comparison(result, ltgs.solve(ltgs.build(**settings | shuffled)), equal=True),
        _Comparison(ltgs.solve(joined), ltgs.solve(single), equal=True),
        _Comparison(ltgs.solve(_looser(problem, rng)), result),
    )
    return _judge(STUDY_PROPERTIES, result, comparisons)


def _joined_and_single(problem: ltgs.Problem) -> tuple[ltgs.Problem, ltgs.Problem]:
    """Return the problem with unlimited links between all its areas, and the problem with one area."""
    if (grid := problem.grid) is None:
        return problem, problem

    def linked(grid: Grid) -> Grid:
        start, end = np.nonzero(1 - np.eye(len(grid.areas)))  # every ordered pair of different areas
        unlimited = np.full((problem.months, len(start)), 1e12)
        return replace(grid, link_from=start, link_to=end, link_capacity_mw=unlimited)

    one_area = replace(grid, areas=("all",), plant_area=0 * grid.plant_area, unit_area=0 * grid.unit_area)
    total_mw = problem.area_demand_mw.sum(axis=1)
    return problem.replace(grid=linked(grid)), problem.replace(grid=linked(one_area), demand_mw=total_mw)


def _looser(problem: ltgs.Problem, rng: np.random.Generator) -> ltgs.Problem:
    """Relax the problem: drop one kind of monthly limit, and add 10% to the thermal and link capacities."""
    dropped_limit = rng.choice(["storage_min_hm3", "storage_max_hm3", "discharge_max_m3s", "release_min_m3s"])
    if grid := problem.grid:
        capacities = {name: 1.1 * getattr(grid, name) for name in ("generation_max_mw", "link_capacity_mw")}
        grid = replace(grid, **capacities)
    return problem.replace(limits={dropped_limit: np.nan}, grid=grid)


def _judge(names: tuple[str, ...], result: ltgs.Result, others: Iterable[_Comparison]) -> dict[str, str]:
    """Return the breaches among `names`.

    The first name is for the status of `result`, the next ones are for the comparisons with IPOPT that are
    made here, and the last ones are for `others`.
    """
    if result.status != "optimal" or result.objective is None:
        return dict.fromkeys(names, f"newton ended {result.status}")
    problem = result.problem
    ipopt = ltgs.solve(problem, "ipopt", max_iterations=500)
    multistart = [ltgs.solve(problem, starts=count) for count in STARTS]
    comparisons = [*(_Comparison(ours, ipopt) for ours in (result, *multistart)), *others]
    # The optimal cost can be zero, so the scale includes a little of the cost without any hydro generation.
    zero_schedule = np.zeros((3, *problem.inflow_m3s.shape))  # storage, discharge and spill
    without_hydro = ltgs.evaluate(problem, *zero_schedule).objective
    scale = result.objective + 1e-6 * without_hydro
    found = {}
    for name, (first, second, equal) in zip(names[1:], comparisons, strict=True):
        # Any feasible schedule of IPOPT's is an upper bound on the optimum, even if IPOPT did not converge.
        failed = [r for r in (first, second) if not (r.feasible if r is ipopt else r.status == "optimal")]
        if failed or first.objective is None or second.objective is None:
            found[name] = f"{failed[0].method} ended {failed[0].status}"
            continue
        excess = (first.objective - second.objective) / (scale or 1.0)
        if (abs(excess) if equal else excess) > TOLERANCE:
            found[name] = f"the cost is off by {excess:.2g}"
    return found
