"""The `Claim` class, the rule that turns its checks into a verdict, and the comparisons that checks share.

`RULE` states the rule in the words that the report prints.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ltgs.experiments.repeated_timing import Spread
from reproduce.number_formats import as_list

SIZE_FACTOR = 1.5  # the factor within which two numbers count as being of the same size
TIME_FACTOR = 2.0  # the factor within which two CPU times count as about equal

RULE = (
    "Each criterion is a list of checks. A claim is *reproduced* if all pass (or as many as its criterion "
    "asks), *not reproduced* if all fail, and *partly* if some do each. A claim with a figure is judged "
    f"twice, on direction and on size; size is always to within a factor of {SIZE_FACTOR:g}. Ratios of CPU "
    f"times move between machines, so two times within a factor of {TIME_FACTOR:g} count as about equal. "
    "That refutes a claim that one is much shorter, and leaves open a claim that it is merely shorter. A "
    "verdict that would depend on an open check is *unsettled*. A claim is *not comparable* if what we "
    "could measure is not what the authors measured."
)
VERDICTS = ("reproduced", "partly", "not reproduced", "unsettled", "not comparable", "cannot be tested")


@dataclass(frozen=True)
class Claim:
    """One statement of the paper, with the evidence on it. The report prints the first five fields."""

    statement: str
    place: str  # the section or table of the paper that makes the claim
    paper: str  # the paper's evidence
    ours: str  # our measurement
    criterion: str  # what the checks test, in words
    checks: Sequence[Any]  # each is true, false, or None (*open*) if the measurement cannot decide it
    misses_allowed: int = 0  # how many checks may fail in a claim that is still reproduced
    without_checks: str = "cannot be tested"  # the verdict if `checks` is empty
    group: str = ""  # claims of one group share a row of the report's short table

    @property
    def passed(self) -> int:
        return sum(map(bool, self.checks))

    @property
    def open(self) -> int:
        return sum(check is None for check in self.checks)

    @property
    def verdict(self) -> str:
        """The verdict, which is "unsettled" if it depends on whether the open checks pass or fail."""
        if not len(self.checks):
            return self.without_checks
        worst, best = self._verdict_if_passing(self.passed), self._verdict_if_passing(self.passed + self.open)
        return worst if worst == best else "unsettled"

    def _verdict_if_passing(self, passed: int) -> str:
        if not passed:
            return "not reproduced"
        return "reproduced" if passed + self.misses_allowed >= len(self.checks) else "partly"


def slower(ratio: Spread) -> bool | None:
    """Return whether a ratio of CPU times is clearly above 1, or None if the times are about equal.

    The ratio of a failed run is NaN, which gives False.
    """
    return None if 1 / TIME_FACTOR <= ratio.median <= TIME_FACTOR else much_slower(ratio)


def much_slower(ratio: Spread) -> bool:
    return ratio.median > TIME_FACTOR


def same_size(ours: Sequence[Any], paper: Any, origin: float = 0) -> list[bool]:
    """Return whether each of `ours` is as far from `origin` as the paper's value, within `SIZE_FACTOR`.

    If several of the paper's tables give these values, `paper` has one row for each version. The accepted
    interval is then the smallest one that contains the intervals of all the rows.
    """
    distances = np.atleast_2d(paper) - origin
    ends = origin + np.concatenate((distances / SIZE_FACTOR, distances * SIZE_FACTOR))
    return ((ends.min(axis=0) < ours) & (ours < ends.max(axis=0))).tolist()


def ratio_claims(
    statement: str, place: str, ratio: str, paper: Any, ours: Sequence[float]
) -> Iterator[Claim]:
    """Yield two claims about a list of ratios: one on their direction from 1, and one on their size.

    `ratio` says in words what is divided by what. `paper` is as in `same_size`.
    """
    paper = np.atleast_2d(paper)
    paper_text = " or ".join(as_list(row, ".3g") for row in paper)
    our_text = f"{ratio}: {as_list(ours, '.3g')}"
    on_same_side = [x > 1 if p > 1 else x < 1 for x, p in zip(ours, paper[0], strict=True)]
    direction = "Each ratio on the same side of 1 as the paper's"
    yield Claim(f"{statement} (direction)", place, paper_text, our_text, direction, on_same_side)
    size = f"Each ratio's distance from 1 within a factor of {SIZE_FACTOR:g} of the paper's"
    yield Claim(f"{statement} (size)", place, paper_text, our_text, size, same_size(ours, paper, 1))
