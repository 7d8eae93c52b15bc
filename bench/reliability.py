"""The part `reliability`: whether `newton` ends with the right status on thousands of random cases.

The part `robustness` takes fewer cases, but also checks their costs.
"""

import logging
from collections import Counter
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import ltgs
from bench.page import Row, publish, section
from bench.random_studies import random_study
from bench.random_systems import random_problem
from bench.random_trees import on_random_tree
from bench.tree_speed import solve
from ltgs._process.pool import cores
from reproduce.jobs import processes

MOST_ITERATIONS = 200
MOST_LEAVES = 12


def _random_tree(seed: int) -> ltgs.Problem:
    return on_random_tree(random_study(seed), seed, MOST_LEAVES)


# By case format: 1 is the paper's model, and 2 adds monthly limits, thermal plants, areas and more.
_GENERATORS = {"1": random_problem, "2": random_study, "2, on a tree": _random_tree}


class Outcome(NamedTuple):
    seed: int
    has_less_water: bool
    status: str
    iterations: int

    @property
    def is_right(self) -> bool:
        """Every case is feasible as generated, so only one with reduced inflows may end `infeasible`."""
        return self.status == "optimal" or (self.has_less_water and self.status == "infeasible")


def outcomes_of(case_format: str, seed: int) -> list[Outcome]:
    """Solve one random case and, for every tenth seed, the same case with reduced inflows."""
    problems = {False: _GENERATORS[case_format](seed)}  # the key says whether the inflows are reduced
    if seed % 10 == 0:
        # The 4 selects a random stream independent of those that generated the case.
        share = np.random.default_rng([seed, 4]).uniform(0.3, 1)
        problems[True] = problems[False].replace(inflow_m3s=share * problems[False].inflow_m3s)
    outcomes = []
    for less_water, problem in problems.items():
        solution, _ = solve(problem, max_iterations=MOST_ITERATIONS, threads=1)
        outcomes.append(Outcome(seed, less_water, solution.status, solution.iterations))
    return outcomes


def _quiet_outcomes_of(case_format: str, seed: int) -> list[Outcome]:
    """Call `outcomes_of` without the warnings about unlikely values, which would bury the output."""
    logging.disable(logging.WARNING)
    try:
        return outcomes_of(case_format, seed)
    finally:
        logging.disable(logging.NOTSET)


def run(out: Path, quick: bool) -> str:
    count = 5 if quick else 10_000
    tallies: list[Row] = []
    failures: list[Row] = []
    for case in ("brazil", "grande-thermal"):  # compile once, before the workers start
        ltgs.hedge(ltgs.load(case, months=2))
    with processes(cores()) as jobs:
        for case_format in _GENERATORS:
            cases = [(case_format, seed) for seed in range(count)]
            waits = [jobs.begin(case, partial(_quiet_outcomes_of, *case)) for case in cases]
            outcomes = [outcome for wait in waits for outcome in wait()]
            for less_water, inflows in ((False, "as generated"), (True, "reduced")):
                label = {"format": case_format, "inflows": inflows}
                chosen = [outcome for outcome in outcomes if outcome.has_less_water == less_water]
                tallies.append(label | _tally(chosen))
                failures += [label | {"seed": o.seed, "status": o.status} for o in chosen if not o.is_right]
    method = (
        "`bench.random_systems.random_problem` (format 1) and `bench.random_studies.random_study` (format 2) "
        f"with seeds 0 to {count - 1}, and `max_iterations={MOST_ITERATIONS}`. Three in ten have "
        "whole-number flows, tailraces held from a flow that the plant is likely to release, and lakes "
        "within rounding of their target. `bench.random_trees.on_random_tree` puts a case on a tree of up to "
        f"{MOST_LEAVES} paths with very unequal probabilities, half of them with priced floors and a third "
        "with weeks. All are feasible as generated. Every tenth is solved again with its inflows reduced "
        "by up to 70%. `infeasible` is the verdict of a linear program that shares nothing with `newton`. "
        "The iterations include those of any restart."
    )
    sections = [section("Random cases", method, tallies), section("Cases that failed", "", failures)]
    return publish(out, "reliability", quick, sections)


def _tally(outcomes: list[Outcome]) -> Row:
    statuses, iterations = Counter(o.status for o in outcomes), [o.iterations for o in outcomes]
    return {
        "cases": len(outcomes),
        "optimal": statuses["optimal"],
        "infeasible": statuses["infeasible"],
        "failed": sum(not outcome.is_right for outcome in outcomes),
        "median iterations": int(np.median(iterations)),
        "99th percentile": int(np.percentile(iterations, 99)),
        "most": max(iterations),
    }
