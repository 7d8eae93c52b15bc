"""What an import tells its user, so that nothing is dropped silently."""

from collections.abc import Iterable
from enum import Enum


class Heading(Enum):
    """Notes are listed in this order, so that warnings are the last thing on the screen."""

    LEFT_OUT = "Left out"
    ASSUMED = "Assumed"
    CHANGED = "Changed"
    NOT_MODELLED = "Not modelled"
    WARNING = "Warning"


class Notes:
    """A note with `items` names them after its text, and is not made if there are none."""

    def __init__(self) -> None:
        self._notes: dict[Heading, list[str]] = {heading: [] for heading in Heading}

    def leave_out(self, text: str, items: Iterable[str] | None = None) -> None:
        self.add(Heading.LEFT_OUT, text, items)

    def assume(self, text: str, items: Iterable[str] | None = None) -> None:
        self.add(Heading.ASSUMED, text, items)

    def change(self, text: str, items: Iterable[str] | None = None) -> None:
        self.add(Heading.CHANGED, text, items)

    def omit(self, text: str, items: Iterable[str] | None = None) -> None:
        self.add(Heading.NOT_MODELLED, text, items)

    def warn(self, text: str, items: Iterable[str] | None = None) -> None:
        self.add(Heading.WARNING, text, items)

    def add(self, heading: Heading, text: str, items: Iterable[str] | None = None) -> None:
        if items is None:
            self._notes[heading].append(printable(text))
        elif named := ", ".join(dict.fromkeys(items)):
            self._notes[heading].append(printable(f"{text}: {named}"))

    @property
    def warnings(self) -> list[str]:
        return self._notes[Heading.WARNING]

    def lines(self) -> list[str]:
        return [f"{heading.value}: {text}." for heading, texts in self._notes.items() for text in texts]


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
