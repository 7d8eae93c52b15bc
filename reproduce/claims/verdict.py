"""A claim, and the one rule that turns its checks into a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

RULE = (
    "Each criterion is a list of checks. A claim is *reproduced* if all pass (or as many as its criterion "
    "asks), *not reproduced* if none does, *partly* in between, and *cannot be tested* if there is nothing "
    "to check."
)


@dataclass(frozen=True)
class Claim:
    statement: str
    paper: str
    ours: str
    criterion: str
    checks: Sequence[Any]  # truth values
    misses_allowed: int = 0

    @property
    def passed(self) -> int:
        return sum(map(bool, self.checks))

    @property
    def verdict(self) -> str:
        if not len(self.checks):
            return "cannot be tested"
        if not self.passed:
            return "not reproduced"
        return "reproduced" if self.passed + self.misses_allowed >= len(self.checks) else "partly"
