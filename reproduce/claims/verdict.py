"""A claim, the one standard that its figures are held to, and the one rule that gives its verdict."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ltgs.studies.timing import Spread
from reproduce.exhibit import listed, spreads

SIZE = 1.5  # the factor within which two figures are of one size
MARGIN = 2.0  # the factor by which a ratio of CPU times may move with the machine and its load

RULE = (
    "Each criterion is a list of checks. A claim is *reproduced* if all pass (or as many as its criterion "
    "asks), *not reproduced* if all fail, and *partly* if some do each. A claim with a figure is judged on "
    f"direction and on size, apart; size is always to within a factor of {SIZE:g}. A ratio of CPU times is "
    "the median (least to most) of interleaved rounds. Such ratios move between machines, so one within a "
    f"factor of {MARGIN:g} of its threshold leaves the check open. A verdict that would depend on an open "
    "check is *unsettled*."
)
VERDICTS = ("reproduced", "partly", "not reproduced", "unsettled", "untested", "cannot be tested")


@dataclass(frozen=True)
class Claim:
    statement: str
    brief: str  # its name in the report's summary; claims may share one
    place: str  # where the paper makes it
    paper: str
    ours: str
    criterion: str
    checks: Sequence[Any]  # truth values, or None where the measure cannot tell
    misses_allowed: int = 0
    without_checks: str = "cannot be tested"

    @property
    def passed(self) -> int:
        return sum(map(bool, self.checks))

    @property
    def open(self) -> int:
        return sum(check is None for check in self.checks)

    @property
    def verdict(self) -> str:
        if not len(self.checks):
            return self.without_checks
        worst, best = self._given(self.passed), self._given(self.passed + self.open)
        return worst if worst == best else "unsettled"

    def _given(self, passed: int) -> str:
        if not passed:
            return "not reproduced"
        return "reproduced" if passed + self.misses_allowed >= len(self.checks) else "partly"


def between(measure: float | Spread, low: float, high: float = math.inf) -> bool | None:
    """Whether a count, or a ratio of CPU times, lies strictly between. A failed run's NaN does not."""
    value, margin = (measure.median, MARGIN) if isinstance(measure, Spread) else (measure, 1)
    if low < value / margin and value * margin < high:
        return True
    return None if low < value * margin and value / margin < high else False


def of_one_size(ours: Sequence[Any], paper: Any, origin: float = 0) -> list[bool | None]:
    """Whether each figure is about as far from `origin` as the paper's. `paper` has a row per printing."""
    distances = np.atleast_2d(paper) - origin
    ends = origin + np.concatenate((distances / SIZE, distances * SIZE))
    return list(map(between, ours, ends.min(axis=0), ends.max(axis=0)))


def ratio_claims(
    statement: str, briefs: tuple[str, str], place: str, ratio: str, paper: Any, ours: Sequence[Any]
) -> Iterator[Claim]:
    """A claim whose figure is a ratio, judged on direction and on size."""
    paper = np.atleast_2d(paper)
    theirs = " or ".join(listed(row, ".3g") for row in paper)
    mine = f"{ratio}: {spreads(ours) if isinstance(ours[0], Spread) else listed(ours, '.3g')}"
    sides = [between(x, 1) if p > 1 else between(x, 0, 1) for x, p in zip(ours, paper[0], strict=True)]
    direction = "Each ratio on the same side of 1 as the paper's"
    yield Claim(f"{statement} (direction)", briefs[0], place, theirs, mine, direction, sides)
    size = f"Each ratio's distance from 1 within a factor of {SIZE:g} of the paper's"
    yield Claim(f"{statement} (size)", briefs[1], place, theirs, mine, size, of_one_size(ours, paper, 1))
