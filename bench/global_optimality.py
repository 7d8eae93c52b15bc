"""The part `global`: evidence that `newton` finds global optima, although the problem is not convex.

One table gives the gap to a proved lower bound on the cost (docs/bound.md). The other shows how much the cost
changes when `newton` starts from random storages.
"""

from pathlib import Path

import numpy as np

import ltgs
from bench.measuring import paper_runs
from bench.page import Row, publish, section


def run(out: Path, quick: bool) -> str:
    starts = 3 if quick else 100
    ltgs.bound(ltgs.load("grande", "wet", months=6))  # compile before timing
    sections = [
        section(
            "Certified gaps",
            "The whole call of `ltgs.bound` with its defaults, compiled already, on every core. The gap is "
            "that of the best of ten starts.",
            [{"run": name} | _certified(problem) for name, problem in paper_runs(quick).items()],
        ),
        section(
            "Random starts",
            "Each month's first guess at each storage is uniform within its bounds (seed 0). Best and worst "
            "are cost / the default start's - 1, over the starts that ended `optimal`.",
            [{"run": name} | _random_starts(problem, starts) for name, problem in paper_runs(quick).items()],
        ),
    ]
    return publish(out, "global", quick, sections)


def _certified(problem: ltgs.Problem) -> Row:
    bound = ltgs.bound(problem)
    return {"gap, %": 100 * (bound.gap or 0), "seconds": bound.seconds, "cut short": bool(bound.message)}


def _random_starts(problem: ltgs.Problem, count: int) -> Row:
    fractions = np.random.default_rng(0).random((count, *problem.inflow_m3s.shape))
    results = [ltgs.solve(problem, guess_storage_hm3=problem.plants.storage_at(f)) for f in fractions]
    costs = np.array([result.objective for result in results if result.status == "optimal"], dtype=float)
    excess = costs / (ltgs.solve(problem).objective or np.nan) - 1
    extremes = {"best": min(excess, default=None), "worst": max(excess, default=None)}
    return {"starts": count, "optimal": len(costs), **extremes}
