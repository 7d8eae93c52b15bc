"""`newton` against IPOPT on the paper's six runs, and where its time goes."""

from pathlib import Path
from statistics import median
from timeit import repeat

import numpy as np
import pandas as pd

import ltgs
from bench.report import Row, publish, section
from bench.timing import runs, spread_ms

ACCURACY, FEASIBLE, CALLS = 1e-8, 1e-4, 15


def run(out: Path, quick: bool) -> str:
    problems, rounds = runs(quick), 2 if quick else CALLS
    races = {name: race(problem, rounds) for name, problem in problems.items()}
    profiles = {name: _profile(problem) for name, problem in problems.items()}
    sections = [
        section(
            "Time",
            f"Median (least to most), on one thread, over {rounds} interleaved rounds of `ltgs.compare`, so "
            "that each call follows other work. `newton` is charged the whole call of `ltgs.solve` on a "
            "fresh copy of the problem. IPOPT is charged its solve alone. At equal accuracy it is charged, "
            "with hindsight, only up to its first iterate whose cost is within "
            f"{ACCURACY:g} of its last (`newton`'s tolerance) and whose constraints hold to {FEASIBLE:g}.",
            [{"run": name} | times for name, (times, _) in races.items()],
        ),
        section(
            "Iterations",
            "`ipm-diagonal` is the paper's method, solved once with its own, looser tolerances.",
            [{"run": name} | row for name, (_, rows) in races.items() for row in rows],
        ),
        section(
            "Where `newton`'s time goes",
            f"Microseconds per iteration, the median of {CALLS} profiled solves. The rest is the start, the "
            "schedule and the interpreter.",
            [{"run": name} | phases for name, (phases, _) in profiles.items()],
        ),
        _rates({name: rate for name, (_, rate) in profiles.items()}),
    ]
    return publish(out, "speed", quick, sections)


def seconds_to_accuracy(result: ltgs.Result) -> float:
    history = result.history
    near = (history["objective"] / history["objective"].iloc[-1] - 1).abs() <= ACCURACY
    return min([result.seconds, *history["seconds"][near & (history["primal_infeasibility"] <= FEASIBLE)]])


def race(problem: ltgs.Problem, rounds: int) -> tuple[Row, list[Row]]:
    ltgs.solve(problem)
    raced = ltgs.compare(problem, ["ipopt", "newton"], repeat=rounds)
    ours, peers = raced.call_seconds["newton"], raced.repeats["ipopt"]
    whole, equal = [peer.seconds for peer in peers], list(map(seconds_to_accuracy, peers))
    times = {
        "newton, ms": spread_ms(ours),
        "IPOPT, ms": spread_ms(whole),
        "ratio": median(whole) / median(ours),
        "IPOPT at equal accuracy, ms": spread_ms(equal),
        "ratio at equal accuracy": median(equal) / median(ours),
    }
    paper = ltgs.solve(problem, "ipm-diagonal")
    timed = ((raced.results["newton"], median(ours)), (peers[0], median(whole)), (paper, paper.seconds))
    return times, [
        {
            "method": result.method,
            "status": result.status,
            "iterations": result.iterations,
            "ms per iteration": 1000 * seconds / max(result.iterations, 1),
            "cost / IPOPT's - 1": (result.objective or np.nan) / (peers[0].objective or np.nan) - 1,
        }
        for result, seconds in timed
    ]


def _profile(problem: ltgs.Problem) -> tuple[Row, float]:
    """Microseconds per iteration by phase, and the factorization's operations per second."""
    (results,) = ltgs.compare(problem, "newton:profile=true", repeat=CALLS).repeats.values()
    phases = pd.DataFrame(result.details["phase_seconds"] for result in results)
    phases["rest"] = [result.seconds for result in results] - phases.sum(axis=1)
    seconds = phases.median()
    rate = results[0].details["factor_flops"] / seconds["factorization"]
    return (1e6 * seconds / results[0].iterations).to_dict(), rate


def _rates(rates: dict[str, float]) -> str:
    small, large = _multiply_rate(40), _multiply_rate(1000)
    return section(
        "The factorization's rate",
        f"NumPy multiplies square matrices at {small / 1e9:.3g} Gflop/s at order 40 (Brazil's reservoirs) "
        f"and {large / 1e9:.3g} at order 1,000, at best. Failed factorizations count as time, not as work.",
        [
            {"run": name, "Gflop/s": rate / 1e9, "of order 40": rate / small, "of order 1,000": rate / large}
            for name, rate in rates.items()
        ],
    )


def _multiply_rate(order: int) -> float:
    left, right, product = np.random.default_rng(0).random((3, order, order))
    number = 1 + 10**8 // order**3
    best = min(repeat(lambda: np.matmul(left, right, out=product), number=number, repeat=5))
    return 2 * order**3 * number / best
