"""Collecting the errors in a user's input, so that one run reports them all.

A fault is one such error: a message that names a place (file, row and column, or key) and a cause.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from ltgs.errors import InputError

LISTED_PER_KIND = 20
_LONGEST_QUOTE = 60


class Faults:
    """The faults found so far. The object is falsy while there are none."""

    def __init__(self) -> None:
        self._messages: list[str] = []
        self._kinds: Counter[str] = Counter()

    def __len__(self) -> int:
        return self._kinds.total()

    def add(self, message: str, kind: str = "") -> None:
        """Record a fault. Of the faults with the same `kind`, the first few are listed and the rest counted.

        Otherwise a mistake that is repeated in every row of a column would hide the other faults.
        """
        self._kinds[kind] += 1
        if not kind or self._kinds[kind] <= LISTED_PER_KIND:
            self._messages.append(message)

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Record an `InputError` from the `with` block, and continue after the block.

        A reader that has already recorded its faults, and cannot go on, raises an `InputError` with no
        message.
        """
        try:
            yield
        except InputError as error:
            for message in error.faults:
                self.add(message)

    def raise_any(self) -> None:
        """Raise one `InputError` with all the faults, if there are any."""
        unlisted = [
            f"{kind}: {count - LISTED_PER_KIND} more faults like those above"
            for kind, count in self._kinds.items()
            if kind and count > LISTED_PER_KIND
        ]
        if self._messages:
            distinct = dict.fromkeys(self._messages)  # plants that share a series of flows repeat its faults
            raise InputError(*distinct, *unlisted)


def quoted(value: object) -> str:
    """Return a user's value as a message shows it: quoted, shortened, and with control characters escaped."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
