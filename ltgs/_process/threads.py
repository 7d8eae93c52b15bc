"""A team of threads that run one job each, and then wait for the next round.

A solver starts a round many times in each iteration, so a round has to cost little. The calling thread does a
job itself, and the others get theirs through plain queues, which are quicker than an executor's futures.
"""

import os
import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, Self, TypeVar

from ltgs._process.pool import cores

T = TypeVar("T")


def default_threads() -> int:
    """Return one per core, or fewer if `OMP_NUM_THREADS` says so, as it does in a worker process."""
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores(), int(limit) or 1) if limit.isdecimal() else cores()


class ThreadTeam:
    """`size` threads, of which the caller is number 0. The others live for the length of a `with` block."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._jobs: list[SimpleQueue[Callable[[int], Any] | None]] = []
        self._outcomes: list[SimpleQueue[Any]] = []
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> Self:
        for number in range(1, self.size):
            self._jobs.append(SimpleQueue())
            self._outcomes.append(SimpleQueue())
            self._threads.append(threading.Thread(target=self._serve, args=(number,), daemon=True))
            self._threads[-1].start()
        return self

    def __exit__(self, *exception: object) -> None:
        """Wait for any job that is still running, as after Ctrl-C, since it uses the caller's arrays."""
        for jobs in self._jobs:
            jobs.put(None)
        for thread in self._threads:
            thread.join()

    def run(self, job: Callable[[int], T]) -> list[T]:
        """Call `job(number)` on every thread at once, and return the results in the order of the numbers."""
        for jobs in self._jobs:
            jobs.put(job)
        results = [job(0), *(outcomes.get() for outcomes in self._outcomes)]
        for result in results:
            if isinstance(result, BaseException):
                raise result
        return results

    def _serve(self, number: int) -> None:
        while job := self._jobs[number - 1].get():
            try:
                outcome = job(number)
            except BaseException as error:
                outcome = error
            self._outcomes[number - 1].put(outcome)
