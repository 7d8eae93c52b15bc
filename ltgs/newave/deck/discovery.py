"""Finding the NEWAVE decks in a source, and choosing one of them.

A deck is the set of input files of one NEWAVE run. The source is the folder or zip archive that the user
names. An official download may hold several decks, in subfolders or in further archives. A deck's name is its
path within the source. A `place` is a full path, as messages show it.
"""

import os
from pathlib import Path
from typing import NamedTuple

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.newave.deck.archives import (
    SizeBudget,
    SourceFile,
    file_on_disk,
    is_archive,
    list_archive,
    list_folder,
)
from ltgs.newave.import_notes import ImportNotes, printable

TOP_LEVEL = "."  # the name of a deck whose files are at the top of the source
_SUBFOLDER_LEVELS = 3  # how deep the search goes into folders on disk
_NEWAVE_PREFIXES = ("confhd.", "dger.")  # of the files that only a NEWAVE deck has, with any extension


class FoundDeck(NamedTuple):
    place: str  # the deck's full path, for messages
    files: list[SourceFile]
    name: str | None = None  # None if the source holds no other deck


def find_deck(source: Path, name: str | None, notes: ImportNotes) -> FoundDeck:
    """Return the deck that `name` chooses or, without a name, the source's only deck.

    If no name is given and a deck's files are directly in the folder `source`, that deck is returned. The
    folder's subfolders and archives are then not searched.
    """
    top_folder = FoundDeck(str(source), list_folder(source)[0]) if os.path.isdir(source) else None
    if top_folder and name is None and _has_file(top_folder.files, ("hidr.", *_NEWAVE_PREFIXES)):
        return top_folder
    search = _Search(source)
    decks = search.decks()
    if not decks:
        if search.faults:
            raise InputError(*search.faults)
        if top_folder:
            return top_folder  # Reading it will fail with the name of the first missing file.
        raise InputError(
            f"{source}: has no folder with hidr.dat and either confhd.dat or dger.dat, within "
            f"{size_limits.ARCHIVE_DEPTH} levels of zip archives"
        )
    matches = list(decks) if name is None else _matching_names(name, list(decks))
    if len(matches) != 1:
        raise InputError(_request_to_choose(source, name, matches, list(decks)), *search.faults)
    (chosen,) = matches
    notes.left_out(f"the decks other than {chosen}", (other for other in decks if other != chosen))
    notes.left_out("folders and archives that could not be searched for other decks", search.faults)
    return decks[chosen]._replace(name=chosen if len(decks) > 1 else None)


def _request_to_choose(source: Path, name: str | None, matches: list[str], names: list[str]) -> str:
    """Return the error message for when no deck matches, or more than one does."""
    choices = printable(", ".join(matches or names))
    if not matches:
        return f"{source}: has no deck named {name!r}; choose with --deck from: {choices}"
    named = "" if name is None else f" named {name!r}"
    return f"{source}: holds {len(matches)} decks{named}; choose one with --deck: {choices}"


def _matching_names(wanted: str, names: list[str]) -> list[str]:
    """Return the names that match `wanted`. These rules are tried in order, until one gives a match.

    1. The name is exactly `wanted`.
    2. The name is `wanted`, apart from letter case and ".zip".
    3. Some consecutive parts of the name's path are `wanted`, apart from letter case and ".zip".
    """

    def normalized(name: str) -> str:
        # "A/b.zip" becomes "/a/b/". With a slash at each end, a substring can only match whole parts.
        parts = name.lower().replace("\\", "/").strip("/").split("/")
        return "".join(f"/{part.removesuffix('.zip')}" for part in parts) + "/"

    return (
        [name for name in names if name == wanted]
        or [name for name in names if normalized(name) == normalized(wanted)]
        or [name for name in names if normalized(wanted) in normalized(name)]
    )


def _has_file(files: list[SourceFile], prefixes: tuple[str, ...]) -> bool:
    return any(file.name.lower().startswith(prefixes) for file in files)


def _is_deck(files: list[SourceFile]) -> bool:
    # hidr.dat is not enough, because other models' decks have it too and often come in the same download.
    return any(file.name.lower() == "hidr.dat" for file in files) and _has_file(files, _NEWAVE_PREFIXES)


class _Search:
    """A walk through a source's subfolders and archives.

    `faults` has an error message for each one that could not be opened. In the methods, `levels_below` and
    `archive_levels` say how many more levels of subfolders, or of nested archives, may be entered.
    """

    def __init__(self, source: Path) -> None:
        self.faults: list[str] = []
        self._source, self._budget = source, SizeBudget(source)
        self._folders: dict[str, list[SourceFile]] = {}
        if os.path.isdir(source):
            self._add_folder(source, _SUBFOLDER_LEVELS)
        else:
            self._add_archive(file_on_disk(source, archive=True), size_limits.ARCHIVE_DEPTH - 1)

    def decks(self) -> dict[str, FoundDeck]:
        """Return the decks that were found, by name."""
        found = {place: files for place, files in sorted(self._folders.items()) if _is_deck(files)}
        return {self._name(place): FoundDeck(place, files) for place, files in found.items()}

    def _name(self, place: str) -> str:
        top = "" if self._source == Path() else str(self._source)  # pathlib drops a leading "./"
        return place.removeprefix(top).replace(os.sep, "/").removeprefix("/") or TOP_LEVEL

    def _add_folder(self, folder: Path, levels_below: int) -> None:
        try:
            files, subfolders = list_folder(folder)
        except InputError as error:
            self.faults += error.faults
            return
        self._budget.spend(files=len(files) + len(subfolders))
        self._add_files(str(folder), files, size_limits.ARCHIVE_DEPTH)
        if levels_below:
            for subfolder in subfolders:
                self._add_folder(subfolder, levels_below - 1)

    def _add_archive(self, archive: SourceFile, levels_below: int) -> None:
        try:
            folders = list_archive(archive, self._budget)
        except InputError as error:
            self.faults += error.faults
            return
        for place, files in folders.items():
            self._add_files(place, files, levels_below)

    def _add_files(self, place: str, files: list[SourceFile], archive_levels: int) -> None:
        self._folders[place] = files
        for file in files:
            if archive_levels and is_archive(file.name):
                self._add_archive(file, archive_levels - 1)
