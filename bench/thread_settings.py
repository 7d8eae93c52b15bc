"""The part `threads`: time `newton` on one thread, and with the libraries' default number of threads."""

import os
from functools import partial
from pathlib import Path
from statistics import median

import ltgs
from bench.measuring import call_seconds, in_new_process, paper_runs, spread_ms
from bench.page import Row, publish, section
from ltgs.experiments.repeated_timing import interleave
from reproduce.machine import THREAD_VARIABLES

CALLS = 15


def run(out: Path, quick: bool) -> str:
    default_env = {name: value for name, value in os.environ.items() if name not in THREAD_VARIABLES}
    one_thread_env = default_env | dict.fromkeys(THREAD_VARIABLES, "1")
    rounds = 1 if quick else 4
    launch = partial(in_new_process, __name__, "measure", quick)
    calls = {"one": partial(launch, env=one_thread_env), "many": partial(launch, env=default_env)}
    timed = interleave(calls, rounds)
    rows = []
    for name in paper_runs(quick):
        one, many = ([seconds for turn in turns for seconds in turn.value[name]] for turns in timed.values())
        times = {"one thread, ms": spread_ms(one), "default, ms": spread_ms(many)}
        rows.append({"run": name, **times, "default / one": median(many) / median(one)})
    method = (
        f"Median (least to most) of {rounds * CALLS} warm calls of `ltgs.solve`, in fresh processes that "
        f"take turns. {', '.join(THREAD_VARIABLES)} are all 1, or all unset."
    )
    return publish(out, "threads", quick, [section("One thread against the default", method, rows)])


def measure(quick: bool) -> Row:
    """Return {run: the seconds of each call}. This is meant to run in a new process."""
    ltgs.solve(ltgs.load("furnas"))  # load the compiled code before timing
    return {name: call_seconds(problem, CALLS) for name, problem in paper_runs(quick).items()}
