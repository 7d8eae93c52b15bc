"""The two clocks that a solve is timed on."""

from time import perf_counter, process_time
from typing import TypedDict


class Times(TypedDict):
    seconds: float
    cpu_seconds: float  # of all this process's threads; waiting for a busy processor does not count


class Stopwatch:
    """Runs from its creation. A reading has the names of the fields of `Solution`."""

    def __init__(self) -> None:
        self.began, self._cpu_began = perf_counter(), process_time()

    def read(self) -> Times:
        return {"seconds": perf_counter() - self.began, "cpu_seconds": process_time() - self._cpu_began}
