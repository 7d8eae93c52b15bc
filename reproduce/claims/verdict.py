"""A claim, the one standard that its figures are held to, and the one rule that gives its verdict."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ltgs.experiments.repeated_timing import Spread
from reproduce.exhibit import listed

SIZE = 1.5  # the factor within which two figures are of one size
MARGIN = 2.0  # the factor within which two CPU times count as about equal

RULE = (
    "Each criterion is a list of checks. A claim is *reproduced* if all pass (or as many as its criterion "
    "asks), *not reproduced* if all fail, and *partly* if some do each. A claim with a figure is judged "
    f"twice, on direction and on size; size is always to within a factor of {SIZE:g}. Ratios of CPU times "
    f"move between machines, so two times within a factor of {MARGIN:g} count as about equal. That refutes "
    "a claim that one is much shorter, and leaves open a claim that it is merely shorter. A verdict that "
    "would depend on an open check is *unsettled*. A claim is *not comparable* if what we could measure is "
    "not what the authors measured."
)
VERDICTS = ("reproduced", "partly", "not reproduced", "unsettled", "not comparable", "cannot be tested")


@dataclass(frozen=True)
class Claim:
    statement: str
    place: str  # where the paper makes it
    paper: str
    ours: str
    criterion: str
    checks: Sequence[Any]  # truth values, or None where the measure cannot tell
    misses_allowed: int = 0
    without_checks: str = "cannot be tested"
    group: str = ""  # claims of one group share a row of the report's short table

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


def slower(ratio: Spread) -> bool | None:
    """Whether a ratio of CPU times is above 1; None if they are about equal. A failed run's NaN is not."""
    return None if 1 / MARGIN <= ratio.median <= MARGIN else much_slower(ratio)


def much_slower(ratio: Spread) -> bool:
    return ratio.median > MARGIN


def of_one_size(ours: Sequence[Any], paper: Any, origin: float = 0) -> list[bool]:
    """Whether each figure is about as far from `origin` as the paper's. `paper` has a row per printing."""
    distances = np.atleast_2d(paper) - origin
    ends = origin + np.concatenate((distances / SIZE, distances * SIZE))
    return ((ends.min(axis=0) < ours) & (ours < ends.max(axis=0))).tolist()


def ratio_claims(
    statement: str, place: str, ratio: str, paper: Any, ours: Sequence[float]
) -> Iterator[Claim]:
    """A claim whose figure is a ratio, judged on direction and on size."""
    paper = np.atleast_2d(paper)
    theirs, mine = " or ".join(listed(row, ".3g") for row in paper), f"{ratio}: {listed(ours, '.3g')}"
    sides = [x > 1 if p > 1 else x < 1 for x, p in zip(ours, paper[0], strict=True)]
    direction = "Each ratio on the same side of 1 as the paper's"
    yield Claim(f"{statement} (direction)", place, theirs, mine, direction, sides)
    size = f"Each ratio's distance from 1 within a factor of {SIZE:g} of the paper's"
    yield Claim(f"{statement} (size)", place, theirs, mine, size, of_one_size(ours, paper, 1))
