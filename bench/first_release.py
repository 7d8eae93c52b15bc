"""The part `release`: time this checkout's `newton` against that of the first release, taken from git."""

import json
import subprocess
import sys
import tarfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from bench.measuring import paper_runs, spread_ms
from bench.page import Row, publish, section
from ltgs.experiments.repeated_timing import interleave
from reproduce.machine import ROOT, git

FIRST_RELEASE = "85155c3"  # a git commit
ROUNDS = 31

# This program is started once in the folder of each version, and so imports that version. For each run that
# is named on its standard input, such as "furnas dry", it solves the run and prints [seconds, iterations,
# cost]. `replace()` copies the problem, so that nothing is cached from an earlier solve.
_SERVER = """
import json, os, sys, time, ltgs
if hasattr(os, "sched_setaffinity"):  # cores can differ in speed for seconds at a time
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
problems = {name: ltgs.load(*name.split()) for name in sys.argv[1:]}
for line in sys.stdin:
    problem = problems[line.strip()].replace()
    began = time.perf_counter()
    result = ltgs.solve(problem)
    print(json.dumps([time.perf_counter() - began, result.iterations, result.objective]), flush=True)
"""


def run(out: Path, quick: bool) -> str:
    names = list(paper_runs(quick))
    rounds = 2 if quick else ROUNDS
    with TemporaryDirectory() as folder, ExitStack() as stack:
        archive = Path(folder, "peer.tar")
        if git("archive", "--output", str(archive), FIRST_RELEASE, "ltgs", "data") is None:
            return f"Skipped: this needs a git checkout that has commit {FIRST_RELEASE}."
        with tarfile.open(archive) as files:
            files.extractall(folder, filter="data")
        command, pipe = [sys.executable, "-c", _SERVER, *names], subprocess.PIPE
        servers = [
            stack.enter_context(subprocess.Popen(command, cwd=place, stdin=pipe, stdout=pipe, text=True))
            for place in (folder, ROOT)
        ]
        rows = [{"run": name} | _time_both(servers, name, rounds) for name in names]
    method = (
        f"Whole calls of `ltgs.solve` with the default options, on one thread: the median (least to most) of "
        f"{rounds} rounds, in which two warm processes take turns on one core."
    )
    return publish(out, "release", quick, [section(f"`newton` against commit {FIRST_RELEASE}", method, rows)])


def _time_both(servers: list[subprocess.Popen[str]], name: str, rounds: int) -> Row:
    timed = interleave({server: partial(_ask, server, name) for server in servers}, 1 + rounds)
    old_turns, new_turns = timed.values()
    old_seconds = [turn.value[0] for turn in old_turns[1:]]  # the first round only warms up
    new_seconds = [turn.value[0] for turn in new_turns[1:]]
    _, old_iterations, old_cost = old_turns[-1].value
    _, iterations, cost = new_turns[-1].value
    return {
        f"{FIRST_RELEASE}, ms": spread_ms(old_seconds),
        "this code, ms": spread_ms(new_seconds),
        "ratio": median(old_seconds) / median(new_seconds),
        f"{FIRST_RELEASE}, iterations": old_iterations,
        "this code, iterations": iterations,
        f"cost / {FIRST_RELEASE}'s - 1": cost / old_cost - 1,
    }


def _ask(server: subprocess.Popen[str], name: str) -> list[float]:
    assert server.stdin and server.stdout
    print(name, file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())
