"""Listing the files of folders and zip archives. An archive is read in memory, and never unpacked to disk."""

import zlib
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ltgs.errors import InputError
from ltgs.io import size_limits
from ltgs.io.decoding import read_bytes
from ltgs.newave.notes import printable

_BROKEN = (BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError)


class Member(NamedTuple):
    """A file of a folder or an archive."""

    name: str
    place: str  # its path, which goes on through any archives
    read: Callable[[], bytes]


class Budget:
    """The files and bytes that a download and the archives within it have taken so far."""

    def __init__(self, path: Path) -> None:
        self._path, self._members, self._bytes = path, 0, 0

    def spend(self, members: int = 0, size: int = 0) -> None:
        """Refuse what would exceed a limit. What is refused is not counted."""
        size_limits.enforce(self._path, self._members + members, size_limits.ARCHIVE_MEMBERS, "files")
        size_limits.enforce(self._path, self._bytes + size, size_limits.ARCHIVE_BYTES, "bytes unpacked")
        self._members, self._bytes = self._members + members, self._bytes + size


def is_archive(name: str) -> bool:
    return name.lower().endswith(".zip") and not name.startswith("._")  # macOS's attributes of a file


def on_disk(path: Path, archive: bool) -> Member:
    limit = size_limits.ARCHIVE_BYTES if archive else size_limits.DECK_FILE_BYTES
    return Member(path.name, str(path), partial(read_bytes, path, limit))


def list_folder(folder: Path) -> tuple[list[Member], list[Path]]:
    """Its files, and its subfolders."""
    try:
        is_folder = {path: path.is_dir() for path in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    files = [on_disk(path, is_archive(path.name)) for path in is_folder if not is_folder[path]]
    return files, [path for path in is_folder if is_folder[path]]


def list_archive(archive: Member, budget: Budget) -> dict[str, list[Member]]:
    """The files in each of its folders, by the folder's place."""
    content = archive.read()
    try:
        opened = ZipFile(BytesIO(content))
    except _BROKEN as error:
        raise InputError(f"{archive.place}: is neither a folder nor a whole zip archive") from error
    budget.spend(members=len(opened.infolist()))
    folders = defaultdict(list)
    for info in opened.infolist():
        inner = printable(info.filename).replace("\\", "/")
        place = f"{archive.place}/{inner}"
        folder, _, name = place.rpartition("/")
        if name:
            folders[folder].append(Member(name, place, partial(_unpack, opened, info, place, budget)))
    return folders


def _unpack(opened: ZipFile, info: ZipInfo, place: str, budget: Budget) -> bytes:
    if not is_archive(info.filename):
        size_limits.enforce(place, info.file_size, size_limits.DECK_FILE_BYTES, "bytes")
    budget.spend(size=info.file_size)
    # Only for these two methods does zipfile keep its memory within the size that is asked for.
    if info.flag_bits & 1 or info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError(f"{place}: is encrypted, or compressed in an unusual way; unpack the archive first")
    try:
        with opened.open(info) as member:
            return member.read(info.file_size + 1)
    except _BROKEN as error:
        raise InputError(f"{place}: is damaged: {error}") from error
