"""Finding a deck in a zip archive. Members are read into memory, so their names never reach a disk."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ltgs.errors import InputError
from ltgs.io.newave.notes import printable
from ltgs.io.reading import limits
from ltgs.io.reading.files import read_bytes

_BROKEN = (BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError)


class Member(NamedTuple):
    """A file of a folder or an archive."""

    name: str
    place: str  # for messages
    read: Callable[[], bytes]


def _is_deck(names: Collection[str]) -> bool:
    """Of lower-case names. Other models' decks have a registry too, and often come in the same download."""
    return "hidr.dat" in names and any(name.startswith(("confhd.", "dger.")) for name in names)


def deck_in_archive(path: Path) -> list[Member]:
    """The members of the one folder that holds a deck. Inner archives are opened only if none does."""
    archives = [Member(path.name, str(path), partial(read_bytes, path, limits.ARCHIVE_BYTES))]
    budget = _Budget(path)
    for _ in range(limits.ARCHIVE_DEPTH):
        folders = {place: files for archive in archives for place, files in _folders(archive, budget).items()}
        decks = [place for place, files in folders.items() if _is_deck([file.name.lower() for file in files])]
        if len(decks) > 1:
            raise InputError(f"{path}: holds {len(decks)} decks; unpack it, and name one: {', '.join(decks)}")
        if decks:
            return folders[decks[0]]
        archives = [file for files in folders.values() for file in files if _is_archive(file.name)]
    raise InputError(
        f"{path}: has no folder with hidr.dat and confhd.dat or dger.dat, within "
        f"{limits.ARCHIVE_DEPTH} levels of zip archives"
    )


def _is_archive(name: str) -> bool:
    return name.lower().endswith(".zip") and not name.startswith("._")  # macOS's attributes of a file


class _Budget:
    """What a download and the archives within it have taken so far."""

    def __init__(self, path: Path) -> None:
        self._path, self._members, self._bytes = path, 0, 0

    def spend(self, members: int = 0, size: int = 0) -> None:
        self._members, self._bytes = self._members + members, self._bytes + size
        limits.enforce(self._path, self._members, limits.ARCHIVE_MEMBERS, "files")
        limits.enforce(self._path, self._bytes, limits.ARCHIVE_BYTES, "bytes unpacked")


def _folders(archive: Member, budget: _Budget) -> dict[str, list[Member]]:
    content = archive.read()
    try:
        opened = ZipFile(BytesIO(content))
    except _BROKEN as error:
        raise InputError(f"{archive.place}: is neither a folder nor a whole zip archive") from error
    budget.spend(members=len(opened.infolist()))
    folders = defaultdict(list)
    for info in opened.infolist():
        place = printable(f"{archive.place}/{info.filename}".replace("\\", "/"))
        folder, _, name = place.rpartition("/")
        if name:
            folders[folder].append(Member(name, place, partial(_unpack, opened, info, place, budget)))
    return folders


def _unpack(opened: ZipFile, info: ZipInfo, place: str, budget: _Budget) -> bytes:
    if not _is_archive(info.filename):
        limits.enforce(place, info.file_size, limits.DECK_FILE_BYTES, "bytes")
    budget.spend(size=info.file_size)
    # Only for these two methods does zipfile keep its memory within the size that is asked for.
    if info.flag_bits & 1 or info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError(f"{place}: is encrypted, or compressed in an unusual way; unpack the archive first")
    try:
        with opened.open(info) as member:
            return member.read(info.file_size + 1)
    except _BROKEN as error:
        raise InputError(f"{place}: is damaged: {error}") from error
