"""Work that is begun early, on other processes, and waited for when it is needed."""

import multiprocessing
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from ltgs.experiments.workers import prepare_worker

T = TypeVar("T")


class Jobs:
    """Each job is done once, and kept in memory only. Without a pool it is done when first waited for."""

    def __init__(self, pool: Executor | None = None) -> None:
        self._pool = pool
        self._begun: dict[Hashable, Callable[[], Any]] = {}

    def begin(self, key: Hashable, work: Callable[[], T], *, here: bool = False) -> Callable[[], T]:
        """A function that waits for the outcome of `work`, or of the job begun under `key` before."""
        if key not in self._begun:
            self._begun[key] = cache(work) if here or not self._pool else self._pool.submit(work).result
        return self._begun[key]


@contextmanager
def processes(count: int) -> Iterator[Jobs]:
    """Leaving ends the processes at once, since a job can take hours."""
    if count == 1:
        yield Jobs()
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), prepare_worker) as pool:
        try:
            yield Jobs(pool)
        finally:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
