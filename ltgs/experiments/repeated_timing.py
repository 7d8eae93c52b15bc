"""The one way that anything is timed more than once."""

from collections.abc import Callable, Iterable, Mapping
from statistics import median
from time import perf_counter
from typing import Generic, NamedTuple, TypeVar

K = TypeVar("K")
T = TypeVar("T")


class Timed(NamedTuple, Generic[T]):
    value: T
    seconds: float  # of the whole call


class Spread(NamedTuple):
    median: float
    least: float
    most: float

    @classmethod
    def of(cls, values: Iterable[float]) -> "Spread":
        seen = list(values)
        return cls(median(seen), min(seen), max(seen))

    def __format__(self, form: str) -> str:
        return f"{self.median:{form}} ({self.least:{form}} to {self.most:{form}})"


def interleave(
    calls: Mapping[K, Callable[[], T]], rounds: int, advance: Callable[[], object] = lambda: None
) -> dict[K, list[Timed[T]]]:
    """Make every call once a round, so that a slow spell of the machine falls on all of them alike.

    `advance` follows each call, outside its time.
    """
    timed: dict[K, list[Timed[T]]] = {key: [] for key in calls}
    for _ in range(rounds):
        for key, call in calls.items():
            began = perf_counter()
            value = call()
            timed[key].append(Timed(value, perf_counter() - began))
            advance()
    return timed
