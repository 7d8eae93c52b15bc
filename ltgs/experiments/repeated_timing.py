"""Time several calls repeatedly and fairly. `compare`, the reproduction and the benchmarks all use this."""

from collections.abc import Callable, Iterable, Mapping
from statistics import median
from time import perf_counter
from typing import Generic, NamedTuple, TypeVar

K = TypeVar("K")
T = TypeVar("T")


class Timed(NamedTuple, Generic[T]):
    value: T
    seconds: float  # the wall-clock time of the whole call


class Spread(NamedTuple):
    """The median and the range of some measurements. It is formatted as "median (least to most)"."""

    median: float
    least: float
    most: float

    @classmethod
    def of(cls, values: Iterable[float]) -> "Spread":
        measurements = list(values)
        return cls(median(measurements), min(measurements), max(measurements))

    def __format__(self, form: str) -> str:
        return f"{self.median:{form}} ({self.least:{form}} to {self.most:{form}})"


def interleave(
    calls: Mapping[K, Callable[[], T]], rounds: int, advance: Callable[[], object] = lambda: None
) -> dict[K, list[Timed[T]]]:
    """Make every call once in each round, and return each call's values and times.

    Taking turns makes a slow period of the machine affect all the calls alike. `advance` is called after
    each call, and is not timed.
    """
    timed: dict[K, list[Timed[T]]] = {key: [] for key in calls}
    for _ in range(rounds):
        for key, call in calls.items():
            began = perf_counter()
            value = call()
            timed[key].append(Timed(value, perf_counter() - began))
            advance()
    return timed
