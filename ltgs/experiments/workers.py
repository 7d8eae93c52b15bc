"""Solving scenarios in this process, on local processes or on a Dask cluster."""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from threadpoolctl import threadpool_limits

from ltgs.errors import InputError, import_extra
from ltgs.experiments.scenarios import Scenarios
from ltgs.model.costs import missed_by_plant
from ltgs.model.post_study import study_of
from ltgs.model.stored_energy import stored_energy_gwh
from ltgs.solving import solve

log = logging.getLogger(__name__)

Row = dict[str, Any]
Rows = Generator[tuple[int, Row], None, None]
Submit = Callable[[int], "Future[Row]"]

ADDED_KEYS = frozenset({"areas", "costs"})  # of a solved row; journals of earlier releases lack them
_FROM_SUMMARY = (
    *("status", "objective", "horizon_objective", "costs", "iterations", "seconds", "message"),
    *("start", "inflow_start"),
)
_QUEUED_PER_WORKER = 4
_CONNECT_SECONDS = 10
_IDLE_SECONDS = 2
_MOST_ON_WINDOWS = 61  # processes in one pool
_held: list[Scenarios] = []  # in a local worker, the scenarios that it was started with


def solve_one(scenarios: Scenarios, index: int) -> Row:
    """A scenario's outcome, fit for JSON. Whatever goes wrong becomes its status."""
    try:
        problem = scenarios.problem(index)
        result = solve(problem)
    except Exception as error:
        return _failure(f"{type(error).__name__}: {error}")
    summary = result.summary()
    row = {key: summary[key] for key in _FROM_SUMMARY}
    if result.status == "optimal" and result.evaluation:
        row["thermal_mw"] = result.evaluation.thermal_mw.tolist()
        if found := result.evaluation.dispatch:
            row["deficit_mw"] = found.deficit_mw.sum(axis=1).tolist()
        row["areas"] = {
            name: [months["marginal_cost_per_mwh"].tolist(), months["deficit_mw"].tolist()]
            for name, months in (result.areas.groupby("area") if found else ())
        }
        row["stored_energy_gwh"] = stored_energy_gwh(problem.plants, result.array("storage_hm3")).tolist()
        if (shortfall := result.evaluation.release_shortfall_hm3) is not None:
            by_plant = zip(problem.plants.ids, missed_by_plant(study_of(problem), shortfall), strict=True)
            row["missed_releases"] = {plant: missed.tolist() for plant, missed in by_plant if missed.any()}
    return row


def _failure(message: str) -> Row:
    return {"status": "error", "message": message}


def _finished(
    submit: Submit, waiting: deque[int], workers: int, idle: Callable[[], None] = lambda: None
) -> Iterator[tuple[int, "Future[Row]"]]:
    """Futures as they end, with a call of `idle` while none does. Few are submitted ahead, for memory."""
    running: dict[Future[Row], int] = {}
    while waiting or running:
        while waiting and len(running) < _QUEUED_PER_WORKER * workers:
            running[submit(waiting[0])] = waiting[0]
            waiting.popleft()
        while not (done := wait(running, _IDLE_SECONDS, FIRST_COMPLETED).done):
            idle()
        for future in done:
            yield running.pop(future), future


def locally(scenarios: Scenarios, indices: Sequence[int], jobs: int) -> Rows:
    if min(jobs, len(indices)) <= 1:
        yield from ((index, solve_one(scenarios, index)) for index in indices)
        return
    waiting, jobs = deque(indices), min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    while waiting:
        # A dead worker breaks its whole pool. To find the cause, each scenario then under way runs alone.
        suspects = yield from _until_broken(scenarios, waiting, min(jobs, len(waiting)))
        for index in suspects:
            if (yield from _until_broken(scenarios, deque([index]), 1)):
                yield index, _failure("its worker process died")


def _until_broken(
    scenarios: Scenarios, waiting: deque[int], jobs: int
) -> Generator[tuple[int, Row], None, list[int]]:
    """Solve what is waiting on a new pool, and return what was lost if the pool broke."""
    unanswered = set(waiting)
    with _pool(scenarios, jobs) as pool, suppress(BrokenProcessPool):
        for index, future in _finished(lambda i: pool.submit(_solve_held, i), waiting, jobs):
            yield index, future.result()
            unanswered.remove(index)
    return sorted(unanswered.difference(waiting))


@contextmanager
def _pool(scenarios: Scenarios, jobs: int) -> Iterator[ProcessPoolExecutor]:
    # The scenarios go by file: as an argument they would fill a pipe, and the workers would start in turn.
    with TemporaryDirectory(prefix="ltgs-") as folder:
        path = Path(folder, "scenarios")
        try:
            path.write_bytes(pickle.dumps(scenarios))
        except OSError as error:
            raise InputError(f"{path}: cannot be written for the workers: {error.strerror}") from None
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker, (path,))
        try:
            try:
                for probe in [pool.submit(int) for _ in range(jobs)]:
                    probe.result()
            except BrokenProcessPool:
                raise InputError(
                    "the worker processes could not start; a script must call sweep under "
                    "`if __name__ == '__main__':`, or use jobs=1"
                ) from None
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)


def _start_worker(path: Path) -> None:
    prepare_worker()
    _held.append(pickle.loads(path.read_bytes()))


def prepare_worker() -> None:
    """Make this process one that uses a single thread and ends with its parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    threadpool_limits(1)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _solve_held(index: int) -> Row:
    return solve_one(_held[0], index)


def on_cluster(scenarios: Scenarios, indices: Sequence[int], address: str) -> Rows:
    """Dask itself runs again what a lost worker held, and gives up on a task that keeps killing workers."""
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to '{address}': {error}") from None
    with client:
        # A task, unlike scattered data, outlives the worker that holds its result.
        shared = client.submit(pickle.loads, pickle.dumps(scenarios), pure=False)
        submit = partial(client.get_executor(pure=False).submit, solve_one, shared)
        try:
            workers = max(8, sum(client.nthreads().values()))
            for index, future in _finished(submit, deque(indices), workers, _watch_workers(client, address)):
                killed = isinstance(future.exception(), distributed.KilledWorker)
                yield index, _failure("its workers kept dying") if killed else future.result()
        except (CancelledError, ImportError, OSError, RuntimeError) as error:
            raise InputError(f"scheduler: the cluster at '{address}' failed: {error!r}") from None


def _watch_workers(client: Any, address: str) -> Callable[[], None]:
    """Says so each time the cluster has come to have none. It may be a queue's, so they are waited for."""
    told = False

    def watch() -> None:
        nonlocal told
        if (empty := not client.nthreads()) and not told:
            log.warning(
                "warning: the cluster at '%s' has no workers, so the sweep waits; start some with "
                "`dask worker %s`, or stop with Ctrl-C",
                *(address, address),
            )
        told = empty

    return watch
