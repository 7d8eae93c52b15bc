"""Sweeps and simulation on Brazil: throughput by workers, memory by scenarios, and the warm start."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import psutil

import ltgs
from bench.report import Row, publish, section


def run(out: Path, quick: bool) -> str:
    repeats = 1 if quick else 3
    sections = [
        section(
            "Throughput",
            "Synthetic Brazil scenarios: the whole call, starting the workers included. One worker and two "
            "take turns. The target for two is 1.7 times one.",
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
    ltgs.solve(problem)
    rates: dict[int, list[float]] = {1: [], 2: []}
    for _ in range(repeats):
        for jobs, seen in rates.items():
            began = perf_counter()
            ltgs.sweep(problem, synthetic=count, jobs=jobs)
            seen.append(count / (perf_counter() - began))
    return [
        {
            "workers": jobs,
            "scenarios": count,
            "per second, median": median(seen),
            "least": min(seen),
            "most": max(seen),
            "times one worker": median(seen) / median(rates[1]),
        }
        for jobs, seen in rates.items()
    ]


def _memory(count: int) -> Row:
    peak = 0
    with TemporaryDirectory() as folder:
        command = ["ltgs", "sweep", "brazil", "--synthetic", str(count), "--jobs", "2", "--out", folder]
        with psutil.Popen([sys.executable, "-m", *command], stdout=subprocess.DEVNULL) as process:
            while process.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children()]))
                sleep(0.02)
        solved = json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))["optimal"]
    return {"scenarios": count, "optimal": solved, "peak MB, all processes": peak / 1e6}


def _warm_start(case: str, repeats: int) -> Row:
    problems = [ltgs.load(case, period) for period in ("dry", "wet")]
    row: Row = {"case": case}
    seconds: dict[str, list[float]] = {"cold": [], "warm": []}
    for _ in range(repeats):
        for name, seen in seconds.items():
            results = [ltgs.simulate(problem, "par1", warm_start=name == "warm") for problem in problems]
            row[f"{name} iterations"] = sum(result.iterations for result in results)
            seen.append(sum(result.seconds for result in results))
    return row | {f"{name} seconds": median(seen) for name, seen in seconds.items()}
