"""The part `study-tree`: the time that `ltgs hedge` takes to solve a tree of the user's own large case."""

from pathlib import Path

import ltgs
from bench.large_case import load as load
from bench.page import publish, section
from bench.tree_speed import ROUNDS, drawn, measure_threads, solve

BRANCHES, MONTHS = (12,), 36


def run(out: Path, quick: bool, problem: ltgs.Problem) -> str:
    problem = problem.window(months=min(MONTHS, problem.study_months))
    solve(drawn(problem, (2,)))  # compile, or load the compiled code
    rounds = 1 if quick else ROUNDS
    rows = [
        {"branches from": source, "seed": seed}
        | measure_threads(drawn(problem, BRANCHES, seed, source), rounds)
        for source in ("model", "history")
        for seed in range(1 if quick else 3)
    ]
    method = (
        f"The case is {problem.name}, with {len(problem.plants)} hydro plants, over {problem.months} months "
        f"from {problem.start}. The times are medians of {rounds} rounds, and the columns are as in "
        "[trees](trees.md)."
    )
    return publish(out, "study-tree", quick, [section(f"{BRANCHES[0]} branches", method, rows)])
