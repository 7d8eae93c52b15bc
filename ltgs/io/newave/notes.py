"""What an import tells its user, so that nothing is dropped silently."""

from collections.abc import Iterable

_HEADINGS = ("Left out", "Assumed", "Changed", "Not modelled")


class Notes:
    """A note with `items` names them after its text, and is not made if there are none."""

    def __init__(self) -> None:
        self._notes: list[tuple[int, str]] = []

    def leave_out(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(0, text, items)

    def assume(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(1, text, items)

    def change(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(2, text, items)

    def omit(self, text: str, items: Iterable[str] | None = None) -> None:
        self._add(3, text, items)

    def lines(self) -> list[str]:
        ordered = sorted(self._notes, key=lambda note: note[0])
        return [printable(f"{_HEADINGS[heading]}: {text}.") for heading, text in ordered]

    def _add(self, heading: int, text: str, items: Iterable[str] | None) -> None:
        if items is None:
            self._notes.append((heading, text))
        elif named := ", ".join(dict.fromkeys(items)):
            self._notes.append((heading, f"{text}: {named}"))


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
