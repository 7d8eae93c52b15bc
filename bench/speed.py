"""The part `speed`: time `newton` against IPOPT on the paper's six runs, and profile `newton`'s iterations.

The six runs are the cases Furnas, Grande and Brazil, each in a dry and a wet period.
"""

from pathlib import Path
from statistics import median
from timeit import repeat

import numpy as np
import pandas as pd

import ltgs
from bench.measuring import paper_runs, spread_ms
from bench.page import Row, publish, section

ACCURACY = 1e-8  # relative, on the cost; this is `newton`'s tolerance
FEASIBLE = 1e-4  # the largest violation of a constraint in an iterate that counts as accurate
CALLS = 15  # how many times a timed solve is repeated


def run(out: Path, quick: bool) -> str:
    problems, rounds = paper_runs(quick), 2 if quick else CALLS
    comparisons = {name: compare_with_ipopt(problem, rounds) for name, problem in problems.items()}
    profiles = {name: _profile(problem) for name, problem in problems.items()}
    sections = [
        section(
            "Time",
            f"Median (least to most), on one thread, over {rounds} interleaved rounds of `ltgs.compare`, so "
            "that each call follows other work. `newton` is charged the whole call of `ltgs.solve` on a "
            "fresh copy of the problem. IPOPT is charged its solve alone. At equal accuracy it is charged, "
            "with hindsight, only up to its first iterate whose cost is within "
            f"{ACCURACY:g} of its last (`newton`'s tolerance) and whose constraints hold to {FEASIBLE:g}.",
            [{"run": name} | times for name, (times, _) in comparisons.items()],
        ),
        section(
            "Iterations",
            "`ipm-diagonal` is the paper's method, solved once with its own, looser tolerances.",
            [{"run": name} | row for name, (_, rows) in comparisons.items() for row in rows],
        ),
        section(
            "Where `newton`'s time goes",
            f"Microseconds per iteration, the median of {CALLS} profiled solves. The rest is the start, the "
            "schedule and the interpreter.",
            [{"run": name} | phases for name, (phases, _) in profiles.items()],
        ),
        _rates_section({name: rate for name, (_, rate) in profiles.items()}),
    ]
    return publish(out, "speed", quick, sections)


def seconds_to_accuracy(result: ltgs.Result | ltgs.Solution) -> float:
    """Return the time until IPOPT's first iterate that is feasible and within `ACCURACY` of its final cost.

    If there is no such iterate, return the time of the whole solve.

    `reproduce.studies.profiles.effort_to_accuracy` has a different rule. It ranks many methods, so it
    measures all against one best cost, which each must reach and keep. The rule here is meant to favour
    IPOPT, so that our speed-up is not overstated: IPOPT is measured against its own final cost, and one good
    iterate is enough.
    """
    history = pd.DataFrame(result.history)
    is_accurate = (history["objective"] / history["objective"].iloc[-1] - 1).abs() <= ACCURACY
    is_feasible = history["primal_infeasibility"] <= FEASIBLE
    return min([result.seconds, *history["seconds"][is_accurate & is_feasible]])


def compare_with_ipopt(problem: ltgs.Problem, rounds: int) -> tuple[Row, list[Row]]:
    """Return one row of times, and a row of iterations for each of `newton`, IPOPT and the paper's method."""
    ltgs.solve(problem)  # warm up
    comparison = ltgs.compare(problem, ["ipopt", "newton"], repeat=rounds)
    newton_seconds, ipopt_results = comparison.call_seconds["newton"], comparison.repeats["ipopt"]
    ipopt_seconds = [result.seconds for result in ipopt_results]
    equal_accuracy_seconds = [seconds_to_accuracy(result) for result in ipopt_results]
    times = {
        "newton, ms": spread_ms(newton_seconds),
        "IPOPT, ms": spread_ms(ipopt_seconds),
        "ratio": median(ipopt_seconds) / median(newton_seconds),
        "IPOPT at equal accuracy, ms": spread_ms(equal_accuracy_seconds),
        "ratio at equal accuracy": median(equal_accuracy_seconds) / median(newton_seconds),
    }
    paper = ltgs.solve(problem, "ipm-diagonal")
    timed = (
        (comparison.results["newton"], median(newton_seconds)),
        (ipopt_results[0], median(ipopt_seconds)),
        (paper, paper.seconds),
    )
    return times, [
        {
            "method": result.method,
            "status": result.status,
            "iterations": result.iterations,
            "ms per iteration": 1000 * seconds / max(result.iterations, 1),
            "cost / IPOPT's - 1": (result.objective or np.nan) / (ipopt_results[0].objective or np.nan) - 1,
        }
        for result, seconds in timed
    ]


def _profile(problem: ltgs.Problem) -> tuple[Row, float]:
    """Return the microseconds per iteration of each phase, and the factorization's operations per second."""
    (results,) = ltgs.compare(problem, "newton:profile=true", repeat=CALLS).repeats.values()
    phases = pd.DataFrame(result.details["phase_seconds"] for result in results)
    phases["rest"] = [result.seconds for result in results] - phases.sum(axis=1)
    seconds = phases.median()
    rate = results[0].details["factor_flops"] / seconds["factorization"]
    return (1e6 * seconds / results[0].iterations).to_dict(), rate


def _rates_section(rates: dict[str, float]) -> str:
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
    """Return the operations per second at which NumPy multiplies two square matrices of this order."""
    left, right, product = np.random.default_rng(0).random((3, order, order))
    calls = 1 + 10**8 // order**3  # enough for each timing to cover at least 10⁸ multiplications
    best_seconds = min(repeat(lambda: np.matmul(left, right, out=product), number=calls, repeat=5))
    return 2 * order**3 * calls / best_seconds
