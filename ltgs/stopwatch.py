"""Measuring the wall-clock time and the CPU time of a solve.

The CPU clock advances in steps, called ticks. On Windows a tick is longer than many solves, so the CPU time
of a short interval is estimated from the wall clock.
"""

import math
from functools import cache
from time import perf_counter, process_time
from typing import TypedDict

_LEAST_TICKS = 50  # in an interval of this many ticks, an error of one tick is at most 2%
_MOST_READINGS = 1_000_000  # this many readings take longer than a tick of any working clock


class Times(TypedDict):
    seconds: float
    cpu_seconds: float  # of all this process's threads; waiting for a busy processor does not count


class Stopwatch:
    """Starts when it is created. The keys that `read` returns are also fields of a solver's `Solution`."""

    def __init__(self) -> None:
        cpu_tick_seconds()  # measured before the clocks start, so that no reading includes it
        self.began, self._cpu_began = perf_counter(), process_time()

    def read(self) -> Times:
        seconds, cpu_reading = perf_counter() - self.began, process_time() - self._cpu_began
        return {"seconds": seconds, "cpu_seconds": estimate_cpu_seconds(seconds, cpu_reading)}


def estimate_cpu_seconds(seconds: float, cpu_reading: float) -> float:
    """Return the CPU time of an interval of `seconds` in which the CPU clock advanced by `cpu_reading`.

    If the interval is too short for that clock, the estimate is the wall-clock time, but at most one tick
    more than `cpu_reading`. Any time beyond that must have been spent waiting.
    """
    if too_short_for_cpu_clock(seconds):
        return min(seconds, cpu_reading + cpu_tick_seconds())
    return cpu_reading


def too_short_for_cpu_clock(seconds: float) -> bool:
    return seconds < _LEAST_TICKS * cpu_tick_seconds()


@cache
def cpu_tick_seconds() -> float:
    """Return the smaller of two observed ticks of the CPU clock; infinite if the clock does not advance.

    `time.get_clock_info` is unreliable: on Windows it reports 100 ns, but the clock advances every 15.6 ms.
    The observation takes at most two ticks, which is a few microseconds on Linux.
    """
    return min(_next_step(), _next_step())


def _next_step() -> float:
    first = process_time()
    for _ in range(_MOST_READINGS):
        if (step := process_time() - first) > 0:
            return step
    return math.inf
