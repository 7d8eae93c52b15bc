"""Collecting faults, so that one run reports them all."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ltgs.errors import InputError

LISTED_PER_KIND = 20
_LONGEST_QUOTE = 60
_ITEMS_LISTED = 10


class Faults:
    """Every fault found so far. A mistake repeated down a table is cut short, so as not to bury the rest."""

    def __init__(self) -> None:
        self._messages: list[str] = []
        self._kinds: Counter[str] = Counter()

    def __len__(self) -> int:
        return self._kinds.total()

    def add(self, message: str, kind: str = "") -> None:
        self._kinds[kind] += 1
        if not kind or self._kinds[kind] <= LISTED_PER_KIND:
            self._messages.append(message)

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Record an `InputError` from the block, and carry on after it.

        A reader that has recorded its faults already, and cannot go on, raises one with no message.
        """
        try:
            yield
        except InputError as error:
            for message in error.faults:
                self.add(message)

    def raise_any(self) -> None:
        rest = [
            f"{kind}: {count - LISTED_PER_KIND} more faults like those above"
            for kind, count in self._kinds.items()
            if kind and count > LISTED_PER_KIND
        ]
        if self._messages:
            raise InputError(*dict.fromkeys(self._messages), *rest)  # plants may share a faulty cell


def quoted(value: object) -> str:
    """A user's value for a message: short, and with control characters spelt out."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."


def listed(items: Iterable[str]) -> str:
    """The first few, and a count of the rest."""
    every = list(items)
    more = len(every) - _ITEMS_LISTED
    return ", ".join(every[:_ITEMS_LISTED]) + f" and {more:,} more" * (more > 0)
