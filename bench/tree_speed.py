"""The part `trees`: `newton` on scenario trees, against IPOPT, as the tree grows, and on two threads."""

import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import ltgs
from bench import tree_variance
from bench.measuring import spread_ms
from bench.page import Row, publish, section
from bench.speed import ACCURACY, FEASIBLE, seconds_to_accuracy
from ltgs.experiments.repeated_timing import interleave
from ltgs.hedging.shortfalls import with_priced_shortfalls
from ltgs.model.staging import on_tree
from ltgs.operation.tree_sampling import draw_tree
from ltgs.solvers.checked_run import Outcome, run_and_check
from ltgs.solvers.registry import find_method

MONTHS = 24
ROUNDS = 3
_BARRIER_RULES = ("adaptive", "monotone")  # IPOPT's `mu_strategy`


def run(out: Path, quick: bool) -> str:
    problem = ltgs.load("furnas" if quick else "brazil", months=MONTHS)
    rounds = 1 if quick else ROUNDS
    solve(drawn(problem, (2,)))  # compile, or load the compiled code
    against_ipopt = [
        {"branches from": source, "seed": seed}
        | compare_with_ipopt(drawn(problem, (12,), seed, source), rounds)
        for source in ("model", "history")
        for seed in range(1 if quick else 3)
    ]
    shapes = [(2,), (2, 2)] if quick else [(12,), (12, 3, 2), (100,), (435,)]
    growth = [
        {"branches": "x".join(map(str, shape))} | measure_threads(drawn(problem, shape), rounds)
        for shape in shapes
    ]
    sections = [
        f"The trees are those of `ltgs hedge` for {problem.name} over {MONTHS} months. `newton` is charged "
        "its solve and the independent check, but not drawing the tree or making the tables.",
        section(
            "Twelve branches against IPOPT",
            f"Median (least to most) of {rounds} interleaved rounds, on one thread. IPOPT runs with both of "
            "its barrier rules, and the faster counts. It is charged its solve alone, and at equal "
            f"accuracy only up to its first iterate within {ACCURACY:g} of its last cost whose constraints "
            f"hold to {FEASIBLE:g}.",
            against_ipopt,
        ),
        section(
            "Growth with the tree, and two threads",
            f"Seed 0 of the inflow model; the median of {rounds} interleaved rounds. The microseconds are "
            "per stage and iteration, on one thread. They rise once, where the arrays outgrow the "
            "processor's cache. Memory is the peak that one solve allocates. A small tree runs on one "
            "thread whatever is asked.",
            sorted(growth, key=lambda row: row["stages"]),
        ),
        tree_variance.variance_section(quick),
    ]
    return publish(out, "trees", quick, sections)


def drawn(
    problem: ltgs.Problem, branches: tuple[int, ...], seed: int = 0, source: str = "model"
) -> ltgs.Problem:
    """Return the problem that `ltgs.hedge` solves."""
    return with_priced_shortfalls(on_tree(problem, draw_tree(problem, branches, seed, source)))


def solve(tree: ltgs.Problem, name: str = "newton", **options: Any) -> Outcome:
    """Solve and check a copy of the problem, in which nothing is cached."""
    method = find_method(name)
    return run_and_check(method, tree.replace(), replace(method.defaults, **options))


def compare_with_ipopt(tree: ltgs.Problem, rounds: int) -> Row:
    rule = min(
        _BARRIER_RULES, key=lambda rule: seconds_to_accuracy(solve(tree, "ipopt", mu_strategy=rule)[0])
    )
    calls = {"newton": partial(solve, tree, threads=1), rule: partial(solve, tree, "ipopt", mu_strategy=rule)}
    timed = interleave(calls, rounds)
    newton_seconds = [turn.seconds for turn in timed["newton"]]
    equal_accuracy = median(seconds_to_accuracy(turn.value[0]) for turn in timed[rule])
    ipopt_seconds = [turn.value[0].seconds or np.nan for turn in timed[rule]]
    (ours, our_check), (ipopt, ipopt_check) = timed["newton"][0].value, timed[rule][0].value
    return {
        "newton": f"{ours.status}, {ours.iterations} iterations",
        "newton, ms": spread_ms(newton_seconds),
        "IPOPT": f"{ipopt.status}, {ipopt.iterations} iterations, {rule}",
        "IPOPT, ms": spread_ms(ipopt_seconds),
        "ratio": median(ipopt_seconds) / median(newton_seconds),
        "ratio at equal accuracy": equal_accuracy / median(newton_seconds),
        "cost / IPOPT's - 1": our_check.objective / ipopt_check.objective - 1
        if our_check and ipopt_check
        else "",
    }


def measure_threads(tree: ltgs.Problem, rounds: int) -> Row:
    timed = interleave({threads: partial(solve, tree, threads=threads) for threads in (1, 2)}, rounds)
    one, two = (median(turn.seconds for turn in turns) for turns in timed.values())
    tracemalloc.start()
    solution, _ = solve(tree)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "stages": tree.stage_count,
        "status": solution.status,
        "iterations": solution.iterations,
        "µs": 1e6 * one / (tree.stage_count * solution.iterations),
        "kB per stage": peak_bytes / 1e3 / tree.stage_count,
        "one thread, s": one,
        "two threads, s": two,
        "gain": one / two,
    }
