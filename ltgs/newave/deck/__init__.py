"""Access to a deck, the input files of one NEWAVE run. `Deck` gives them to ltgs/newave/readers.

A deck may rename its files. caso.dat gives the name of the index file, usually arquivos.dat, and the index
gives the names of most others. The importer always asks for a file by its usual name, such as "dger.dat".

    discovery.py    finds the decks in a folder or a zip archive, and chooses one
    archives.py     lists and reads the files of folders and zip archives
    text_files.py   decodes a text file, and parses its lines with the library inewave
"""

from pathlib import Path

from ltgs.errors import InputError
from ltgs.newave.deck.archives import SourceFile
from ltgs.newave.deck.discovery import TOP_LEVEL, find_deck
from ltgs.newave.deck.text_files import TextFile
from ltgs.newave.import_notes import ImportNotes, printable

# The files that the index may rename. Each name is also an attribute of inewave's `Arquivos`.
_INDEXED_FILES = (
    *("dger", "sistema", "confhd", "modif", "conft", "term", "clast", "exph", "expt", "manutt", "c_adic"),
    *("dsvagua", "penalid", "ree", "patamar", "agrint", "adterm", "curva", "cvar", "ghmin", "re", "pmo"),
)
_CONTENTS_OF_UNREAD_FILES = {
    "patamar.dat": "load levels within the month",
    "agrint.dat": "limits on groups of links",
    "adterm.dat": "gas ordered in advance",
    "curva.dat": "minimum stored energy",
    "cvar.dat": "risk aversion",
    "ghmin.dat": "minimum hydro generation",
    "re.dat": "limits on groups of plants",
    "postos.dat": "names of gauges",
    "pmo.dat": "NEWAVE's own report",
}


class Deck:
    """One deck's files, found by name in any letter case.

    `place` is the deck's path, for messages. `notes` collects what the user is told about the import.
    """

    def __init__(self, source: Path, name: str | None = None) -> None:
        """Open the deck in the folder or zip archive `source`. If there are several decks, `name` chooses."""
        self.source, self.notes = source, ImportNotes()
        self.place, self._files, self._chosen_name = find_deck(source, name, self.notes)
        self._names_read: set[str] = set()
        self._actual_names: dict[str, str] = {}  # {a file's usual name: its name in this deck}
        self._read_index()

    @property
    def title(self) -> str:
        """The name that the imported case gets."""
        path = self.source.resolve()
        name = path.name if path.is_dir() else path.stem
        name = printable(name if self._chosen_name in (None, TOP_LEVEL) else f"{name}, {self._chosen_name}")
        return name if "newave" in name.lower() else f"NEWAVE {name}"

    def rename(self, usual_name: str, name: str | None) -> None:
        """Record that this deck has another name for a file. A blank name is ignored."""
        if name and name.strip():
            self._actual_names[usual_name] = name.strip().lower()

    def name(self, usual_name: str) -> str:
        """Return the name that the file has in this deck, in lower case."""
        return self._actual_names.get(usual_name, usual_name)

    def binary(self, usual_name: str) -> tuple[str, bytes]:
        """Return a required file's path, for use in messages, and its content."""
        name, found = self.name(usual_name), self._find(usual_name)
        if len(found) != 1:
            role = "" if name == usual_name else f" (its {usual_name})"
            raise InputError(
                f"{self.place}: a deck needs one file named {name}{role}, and this deck has {len(found)}"
            )
        self._names_read.add(name)
        return found[0].place, found[0].read()

    def text(self, usual_name: str) -> TextFile:
        return TextFile(*self.binary(usual_name))

    def optional_text(self, usual_name: str) -> TextFile | None:
        return self.text(usual_name) if self._find(usual_name) else None

    def text_or_assume(self, usual_name: str, assumption: str) -> TextFile | None:
        """Return a text file. If the deck lacks it, return None and tell the user of the `assumption`."""
        text = self.optional_text(usual_name)
        if text is None:
            self.notes.assumed(f"{assumption}, since the deck has no {self.name(usual_name)}")
        return text

    def unread_files(self) -> list[str]:
        """Return the names of the files that were not read, each with what it holds if that is known."""
        contents = {self.name(usual): f" ({topic})" for usual, topic in _CONTENTS_OF_UNREAD_FILES.items()}
        names = sorted((file.name for file in self._files), key=str.lower)
        unread = [name for name in names if name.lower() not in self._names_read]
        return [name + contents.get(name.lower(), "") for name in unread]

    def _find(self, usual_name: str) -> list[SourceFile]:
        return [file for file in self._files if file.name.lower() == self.name(usual_name)]

    def _read_index(self) -> None:
        """Learn the names of the files. The index is required only if the deck has a caso.dat."""
        if caso := self.optional_text("caso.dat"):
            self.rename("arquivos.dat", caso.parse("Caso", caso.lines[:1]).arquivos)
        index = self.text("arquivos.dat") if caso else self.optional_text("arquivos.dat")
        if index is None:
            return
        # inewave stops at a line shorter than three characters, and expects a line for every file. So short
        # lines are padded, and blank ones are added in case the index lists fewer files.
        lines = [line.ljust(3) for line in index.lines] + ["   "] * 50
        names = index.parse("Arquivos", lines)
        for stem in _INDEXED_FILES:
            self.rename(f"{stem}.dat", getattr(names, stem))
