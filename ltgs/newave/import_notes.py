"""The notes that tell the user what an import left out, assumed, changed or cannot model.

They are printed, and saved in the case folder as import.txt, so that no part of a deck (NEWAVE's input files)
is dropped silently.
"""

from collections.abc import Iterable
from enum import Enum


class Heading(Enum):
    """The kinds of note, in the order in which they are printed. Warnings come last, to stay on screen."""

    LEFT_OUT = "Left out"
    ASSUMED = "Assumed"
    CHANGED = "Changed"
    NOT_MODELLED = "Not modelled"
    WARNING = "Warning"


class ImportNotes:
    """The notes of one import. For each heading, there is a method that adds a note under it.

    A note may be given `items`, such as the plants that it concerns. It then reads "text: item, item", and
    it is not added at all if there are no items.
    """

    def __init__(self) -> None:
        self._notes: dict[Heading, list[str]] = {heading: [] for heading in Heading}

    def left_out(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(Heading.LEFT_OUT, text, items)

    def assumed(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(Heading.ASSUMED, text, items)

    def changed(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(Heading.CHANGED, text, items)

    def not_modelled(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(Heading.NOT_MODELLED, text, items)

    def warn(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(Heading.WARNING, text, items)

    @property
    def warnings(self) -> list[str]:
        return self._notes[Heading.WARNING]

    def lines(self) -> list[str]:
        return [f"{heading.value}: {text}." for heading, texts in self._notes.items() for text in texts]

    def _add(self, heading: Heading, text: str, items: Iterable[str] | None) -> None:
        if items is None:
            self._notes[heading].append(printable(text))
        elif item_list := ", ".join(dict.fromkeys(items)):  # This drops repeated items, and keeps the order.
            self._notes[heading].append(printable(f"{text}: {item_list}"))


def printable(text: str) -> str:
    """Replace each control character with a space, which keeps the other characters in their columns."""
    return "".join(character if character.isprintable() else " " for character in text)
