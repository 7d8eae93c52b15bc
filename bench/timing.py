"""How calls are timed, in this process or in a fresh one."""

import json
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from statistics import median
from time import perf_counter, sleep
from typing import Any

import psutil

import ltgs
from bench.report import Row

LIMIT_SECONDS, LIMIT_GB = 150, 4


def runs(quick: bool) -> dict[str, ltgs.Problem]:
    """The paper's six runs, or its two smallest."""
    cases = ("furnas",) if quick else ("furnas", "grande", "brazil")
    return {f"{case} {period}": ltgs.load(case, period) for case in cases for period in ("dry", "wet")}


def call_seconds(problem: ltgs.Problem) -> float:
    """The whole call of `ltgs.solve`, on a copy that has nothing of an earlier solve cached."""
    fresh = problem.replace()
    began = perf_counter()
    ltgs.solve(fresh)
    return perf_counter() - began


def spread_ms(seconds: list[float]) -> str:
    return "{:.4g} ({:.4g} to {:.4g})".format(*(1000 * pick(seconds) for pick in (median, min, max)))


def isolated(module: str, function: str, *arguments: Any, env: Mapping[str, str] | None = None) -> Row:
    """The row that a function returns in a fresh process, with that process's peak resident memory."""
    code = f"import json, {module}; print(json.dumps({module}.{function}(*{arguments!r})))"
    peak, began, root = 0, perf_counter(), Path(__file__).parents[1]
    with psutil.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=root, env=env) as child:
        while child.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, child.memory_info().rss)
            if peak > LIMIT_GB * 1e9 or perf_counter() - began > LIMIT_SECONDS:
                child.kill()
                return {"status": f"stopped at {perf_counter() - began:.0f} s and {peak / 1e9:.1f} GB"}
            sleep(0.01)
        output = child.stdout.read()
    if not output:
        return {"status": "crashed"}
    return json.loads(output) | {"process MB": peak / 1e6}
