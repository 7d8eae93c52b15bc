"""The runs that are timed, and measuring in a fresh process."""

import json
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from time import perf_counter, sleep
from typing import Any

import psutil

import ltgs
from bench.report import Row
from ltgs.experiments.repeated_timing import Spread
from reproduce.machine import ROOT
from reproduce.runs import SIX

LIMIT_SECONDS, LIMIT_GB = 150, 4


def runs(quick: bool) -> dict[str, ltgs.Problem]:
    """The paper's six runs, or its two smallest."""
    return {f"{case} {period}": ltgs.load(case, period) for case, period in (SIX[:2] if quick else SIX)}


def call_seconds(problem: ltgs.Problem, repeat: int) -> list[float]:
    """Whole calls of `ltgs.solve`, each on a copy that has nothing of an earlier solve cached."""
    return ltgs.compare(problem, "newton", repeat=repeat).call_seconds["newton"]


def spread_ms(seconds: list[float]) -> str:
    return f"{Spread.of(1000 * each for each in seconds):.4g}"


def isolated(module: str, function: str, *arguments: Any, env: Mapping[str, str] | None = None) -> Row:
    """The row that a function returns in a fresh process, with that process's peak resident memory."""
    code = f"import json, {module}; print(json.dumps({module}.{function}(*{arguments!r})))"
    peak, began = 0, perf_counter()
    with psutil.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=ROOT, env=env) as child:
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
