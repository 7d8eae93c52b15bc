"""Finding the decks in a folder or a zip archive, and choosing one of them."""

import os
from pathlib import Path
from typing import NamedTuple

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.newave.archive import Budget, Member, is_archive, list_archive, list_folder, on_disk
from ltgs.newave.notes import Notes, printable

TOP = "."  # the name of a deck whose files are at the top of the source
_SUBFOLDER_LEVELS = 3
_MARKS = ("confhd.", "dger.")


class Location(NamedTuple):
    """One deck of a source."""

    place: str  # for messages
    members: list[Member]
    name: str | None = None  # its path within the source, if the source has several decks


def locate(source: Path, name: str | None, notes: Notes) -> Location:
    """The deck of that name, or else the only one. A folder that has a deck's files itself is that deck."""
    own = Location(str(source), list_folder(source)[0]) if os.path.isdir(source) else None
    if own and name is None and any(file.name.lower().startswith(("hidr.", *_MARKS)) for file in own.members):
        return own
    search = _Search(source)
    decks = search.decks()
    if not decks:
        if search.faults:
            raise InputError(*search.faults)
        if own:
            return own  # reading it will name the first file that it lacks
        raise InputError(
            f"{source}: has no folder with hidr.dat and confhd.dat or dger.dat, within "
            f"{size_limits.ARCHIVE_DEPTH} levels of zip archives"
        )
    matches = list(decks) if name is None else _matches(name, list(decks))
    if len(matches) != 1:
        raise InputError(_no_single_match(source, name, matches, list(decks)), *search.faults)
    (chosen,) = matches
    notes.leave_out(f"the decks other than {chosen}", (other for other in decks if other != chosen))
    notes.leave_out("what could not be searched for other decks", search.faults)
    return decks[chosen]._replace(name=chosen if len(decks) > 1 else None)


def _no_single_match(source: Path, name: str | None, matches: list[str], names: list[str]) -> str:
    listed = printable(", ".join(matches or names))
    if not matches:
        return f"{source}: has no deck named {name!r}; choose with --deck from: {listed}"
    named = "" if name is None else f" named {name!r}"
    return f"{source}: holds {len(matches)} decks{named}; choose one with --deck: {listed}"


def _matches(wanted: str, names: list[str]) -> list[str]:
    """The names that `wanted` stands for, by the strictest of these rules that finds any.

    It is a whole name; it is one but for letter case and `.zip`; it is some consecutive parts of a name.
    """

    def plain(name: str) -> str:
        parts = name.lower().replace("\\", "/").strip("/").split("/")
        return "".join(f"/{part.removesuffix('.zip')}" for part in parts) + "/"

    return (
        [name for name in names if name == wanted]
        or [name for name in names if plain(name) == plain(wanted)]
        or [name for name in names if plain(wanted) in plain(name)]
    )


def _is_deck(files: list[Member]) -> bool:
    """Other models' decks have a registry too, and often come in the same download."""
    names = [file.name.lower() for file in files]
    return "hidr.dat" in names and any(name.startswith(_MARKS) for name in names)


class _Search:
    """A walk through a source's subfolders and archives. One that cannot be opened is kept in `faults`."""

    def __init__(self, source: Path) -> None:
        self.faults: list[str] = []
        self._source, self._budget = source, Budget(source)
        self._folders: dict[str, list[Member]] = {}
        if os.path.isdir(source):
            self._add_folder(source, _SUBFOLDER_LEVELS)
        else:
            self._add_archive(on_disk(source, archive=True), size_limits.ARCHIVE_DEPTH - 1)

    def decks(self) -> dict[str, Location]:
        """By their paths within the source."""
        found = {place: files for place, files in sorted(self._folders.items()) if _is_deck(files)}
        return {self._name(place): Location(place, files) for place, files in found.items()}

    def _name(self, place: str) -> str:
        top = "" if self._source == Path() else str(self._source)  # pathlib drops a leading "./"
        return place.removeprefix(top).replace(os.sep, "/").removeprefix("/") or TOP

    def _add_folder(self, folder: Path, levels_below: int) -> None:
        try:
            files, subfolders = list_folder(folder)
        except InputError as error:
            self.faults += error.faults
            return
        self._budget.spend(members=len(files) + len(subfolders))
        self._add_files(str(folder), files, size_limits.ARCHIVE_DEPTH)
        for subfolder in subfolders if levels_below else ():
            self._add_folder(subfolder, levels_below - 1)

    def _add_archive(self, archive: Member, levels_below: int) -> None:
        try:
            folders = list_archive(archive, self._budget)
        except InputError as error:
            self.faults += error.faults
            return
        for place, files in folders.items():
            self._add_files(place, files, levels_below)

    def _add_files(self, place: str, files: list[Member], archive_levels: int) -> None:
        self._folders[place] = files
        for file in files:
            if archive_levels and is_archive(file.name):
                self._add_archive(file, archive_levels - 1)
