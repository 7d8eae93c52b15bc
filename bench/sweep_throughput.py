"""The part `sweep`: the throughput and the memory of sweeps on Brazil, and the gain from warm starts.

A sweep solves one case under many inflow scenarios. A warm start begins each monthly plan of a simulation
from the previous plan.
"""

import json
import subprocess
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import sleep

import psutil

import ltgs
from bench.page import Row, publish, section
from ltgs.experiments.repeated_timing import Spread, interleave


def run(out: Path, quick: bool) -> str:
    repeats = 1 if quick else 3
    sections = [
        section(
            "Throughput",
            "Synthetic Brazil scenarios: the whole call, starting the workers included. One worker and two "
            "take turns.",
            _throughput(20 if quick else 2000, repeats),
        ),
        section(
            "Memory",
            "The peak resident memory of `ltgs sweep brazil --synthetic N` and its two workers together.",
            [_memory(count) for count in ((10, 100) if quick else (100, 1000))],
        ),
        section(
            "Warm start",
            "The plans of `ltgs.simulate` with `par1`, summed over the dry and wet periods; median times.",
            [_warm_start(case, repeats) for case in ("furnas", "grande", "brazil")],
        ),
    ]
    return publish(out, "sweep", quick, sections)


def _throughput(count: int, repeats: int) -> list[Row]:
    problem = ltgs.load("brazil")
    ltgs.solve(problem)  # warm up
    timed = interleave(
        {jobs: partial(ltgs.sweep, problem, synthetic=count, jobs=jobs) for jobs in (1, 2)}, repeats
    )
    rates = {jobs: Spread.of(count / turn.seconds for turn in turns) for jobs, turns in timed.items()}
    return [
        {
            "workers": jobs,
            "scenarios": count,
            "per second, median": rate.median,
            "least": rate.least,
            "most": rate.most,
            "times one worker": rate.median / rates[1].median,
        }
        for jobs, rate in rates.items()
    ]


def _memory(count: int) -> Row:
    peak_bytes = 0
    with TemporaryDirectory() as folder:
        command = ["ltgs", "sweep", "brazil", "--synthetic", str(count), "--jobs", "2", "--out", folder]
        with psutil.Popen([sys.executable, "-m", *command], stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    total_bytes = sum(p.memory_info().rss for p in [process, *process.children()])
                    peak_bytes = max(peak_bytes, total_bytes)
                sleep(0.02)
        solved = json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))["optimal"]
    return {"scenarios": count, "optimal": solved, "peak MB, all processes": peak_bytes / 1e6}


def _warm_start(case: str, repeats: int) -> Row:
    problems = [ltgs.load(case, period) for period in ("dry", "wet")]

    def plan(warm_start: bool) -> tuple[int, float]:
        """Simulate both periods on the autoregressive forecast `par1`, and return (iterations, seconds)."""
        results = [ltgs.simulate(problem, "par1", warm_start=warm_start) for problem in problems]
        return sum(result.iterations for result in results), sum(result.seconds for result in results)

    timed = interleave({"cold": partial(plan, False), "warm": partial(plan, True)}, repeats)
    return (
        {"case": case}
        | {f"{name} iterations": turns[0].value[0] for name, turns in timed.items()}
        | {f"{name} seconds": median(turn.value[1] for turn in turns) for name, turns in timed.items()}
    )
