"""Sweeps and simulation on Brazil: throughput by workers, memory by scenarios, and the warm start."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import Any

import psutil
from tabulate import tabulate

import ltgs


def run(out: Path, quick: bool) -> str:
    """Write sweep.json and sweep.md to `out`, and return the Markdown."""
    repeats = 1 if quick else 3
    tables = {
        "Sweep throughput": _throughput(20 if quick else 4000, repeats),
        "Sweep memory": [_memory(count) for count in ((10, 100) if quick else (100, 1000))],
        "Warm start": [_warm_start(case, repeats) for case in ("furnas", "grande", "brazil")],
    }
    text = "\n\n".join(
        f"## {title}\n\n{tabulate(rows, 'keys', 'pipe', floatfmt='.4g')}" for title, rows in tables.items()
    )
    out.mkdir(parents=True, exist_ok=True)
    (out / "sweep.json").write_text(json.dumps({"format": 1, **tables}, indent=1) + "\n", encoding="utf-8")
    (out / "sweep.md").write_text(text + "\n", encoding="utf-8")
    return text


def _throughput(count: int, repeats: int) -> list[dict[str, Any]]:
    """The whole call, starting the workers included. One worker and two take turns."""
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


def _memory(count: int) -> dict[str, Any]:
    """The peak resident memory of the command and its two workers together."""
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


def _warm_start(case: str, repeats: int) -> dict[str, Any]:
    """Summed over the dry and wet periods, with the `par1` forecast."""
    problems = [ltgs.load(case, period) for period in ("dry", "wet")]
    row: dict[str, Any] = {"case": case}
    seconds: dict[str, list[float]] = {"cold": [], "warm": []}
    for _ in range(repeats):
        for name, seen in seconds.items():
            results = [ltgs.simulate(problem, "par1", warm_start=name == "warm") for problem in problems]
            row[f"{name} iterations"] = sum(result.iterations for result in results)
            seen.append(sum(result.seconds for result in results))
    return row | {f"{name} seconds": median(seen) for name, seen in seconds.items()}
