"""A deck's files, under the names that caso.dat and arquivos.dat give them."""

from pathlib import Path

from ltgs.errors import InputError
from ltgs.newave.archive import Member
from ltgs.newave.locate import TOP, locate
from ltgs.newave.notes import Notes, printable
from ltgs.newave.text import Text

_RENAMED = (
    *("dger", "sistema", "confhd", "modif", "conft", "term", "clast", "exph", "expt", "manutt", "c_adic"),
    *("dsvagua", "penalid", "ree", "patamar", "agrint", "adterm", "curva", "cvar", "ghmin", "re", "pmo"),
)
_MEANINGS = {
    "patamar.dat": "load levels within the month",
    "agrint.dat": "limits on groups of links",
    "adterm.dat": "gas ordered in advance",
    "curva.dat": "least stored energy",
    "cvar.dat": "aversion to risk",
    "ghmin.dat": "least hydro generation",
    "re.dat": "limits on groups of plants",
    "postos.dat": "names of gauges",
    "pmo.dat": "NEWAVE's own report",
}


class Deck:
    """A file is asked for by its usual name, and found in any letter case."""

    def __init__(self, source: Path, name: str | None = None) -> None:
        """`name` chooses the deck, if the folder or archive `source` holds several."""
        self.source, self.notes = source, Notes()
        self.place, self._members, self._chosen = locate(source, name, self.notes)
        self._read: set[str] = set()
        self._names: dict[str, str] = {}
        if case := self.optional("caso.dat"):
            self.rename("arquivos.dat", case.parse("Caso", case.lines[:1]).arquivos)
        if index := self.text("arquivos.dat") if case else self.optional("arquivos.dat"):
            lines = [line.ljust(3) for line in index.lines]  # a shorter line would end the list
            names = index.parse("Arquivos", lines + ["   "] * 50)
            for role in _RENAMED:
                self.rename(f"{role}.dat", getattr(names, role))

    @property
    def title(self) -> str:
        path = self.source.resolve()
        name = path.name if path.is_dir() else path.stem
        name = printable(name if self._chosen in (None, TOP) else f"{name}, {self._chosen}")
        return name if "newave" in name.lower() else f"NEWAVE {name}"

    def rename(self, usual: str, name: str | None) -> None:
        if name and name.strip():
            self._names[usual] = name.strip().lower()

    def name(self, usual: str) -> str:
        return self._names.get(usual, usual)

    def binary(self, usual: str) -> tuple[str, bytes]:
        """Its place, for messages, and its content."""
        name, found = self.name(usual), self._found(usual)
        if len(found) != 1:
            role = f" (its {usual})" * (name != usual)
            raise InputError(
                f"{self.place}: a deck needs one file named {name}{role}, and this has {len(found)}"
            )
        self._read.add(name)
        return found[0].place, found[0].read()

    def text(self, usual: str) -> Text:
        return Text(*self.binary(usual))

    def optional(self, usual: str) -> Text | None:
        return self.text(usual) if self._found(usual) else None

    def wanted(self, usual: str, otherwise: str) -> Text | None:
        """A file whose absence the user should hear of."""
        if not (text := self.optional(usual)):
            self.notes.assume(f"{otherwise}, since the deck has no {self.name(usual)}")
        return text

    def unread(self) -> list[str]:
        meanings = {self.name(usual): f" ({meaning})" for usual, meaning in _MEANINGS.items()}
        names = sorted((member.name for member in self._members), key=str.lower)
        return [name + meanings.get(name.lower(), "") for name in names if name.lower() not in self._read]

    def _found(self, usual: str) -> list[Member]:
        return [member for member in self._members if member.name.lower() == self.name(usual)]
