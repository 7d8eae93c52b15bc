"""Start the reproduction's long computations early, on worker processes, and collect each when it is needed.

A job is a function without arguments, identified by a key. Tables and charts that ask for the same key share
one run of the job.
"""

from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from ltgs._process.pool import worker_pool

T = TypeVar("T")


class Jobs:
    """Runs each job once and keeps its result in memory. Without a pool, a job runs when first needed."""

    def __init__(self, pool: Executor | None = None) -> None:
        self._pool = pool
        self._begun: dict[Hashable, Callable[[], Any]] = {}

    def begin(self, key: Hashable, work: Callable[[], T], *, here: bool = False) -> Callable[[], T]:
        """Start `work`, unless `key` is already known, and return a function that waits for the result.

        With `here`, the job runs in this process, when its result is first needed.
        """
        if key not in self._begun:
            self._begun[key] = cache(work) if here or not self._pool else self._pool.submit(work).result
        return self._begun[key]


@contextmanager
def processes(count: int) -> Iterator[Jobs]:
    """Yield `Jobs` that use `count` processes. Leaving the block kills them, since a job can take hours."""
    if count == 1:
        yield Jobs()
        return
    with worker_pool(count, kill_on_exit=True) as pool:
        yield Jobs(pool)
