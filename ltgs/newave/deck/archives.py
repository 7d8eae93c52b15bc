"""Listing and reading the files of folders and zip archives, within the limits of ltgs/io/size_limits.py.

An archive is read in memory, and is never unpacked to disk. A file's `place` is the path that messages show.
That path treats an archive like a folder, as in "download.zip/deck.zip/hidr.dat".
"""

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
from ltgs.newave.import_notes import printable

_ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, OverflowError, ValueError)
_ENCRYPTED_FLAG = 1  # the bit of `ZipInfo.flag_bits` that marks an encrypted file


class SourceFile(NamedTuple):
    """A file in a folder or an archive. Its content is not loaded until `read` is called."""

    name: str
    place: str
    read: Callable[[], bytes]


class SizeBudget:
    """A running count of the files listed and the bytes unpacked, which must stay within the limits.

    One budget covers `source`, the folder or archive that the user names, and all the archives inside it.
    """

    def __init__(self, source: Path) -> None:
        self._source, self._files, self._bytes = source, 0, 0

    def spend(self, files: int = 0, size: int = 0) -> None:
        """Add to the counts. If that would exceed a limit, raise an InputError and add nothing."""
        size_limits.enforce(self._source, self._files + files, size_limits.ARCHIVE_MEMBERS, "files")
        size_limits.enforce(self._source, self._bytes + size, size_limits.ARCHIVE_BYTES, "bytes unpacked")
        self._files += files
        self._bytes += size


def is_archive(name: str) -> bool:
    # macOS stores the attributes of "a.zip" in a file "._a.zip", which is not an archive.
    return name.lower().endswith(".zip") and not name.startswith("._")


def file_on_disk(path: Path, archive: bool) -> SourceFile:
    limit = size_limits.ARCHIVE_BYTES if archive else size_limits.DECK_FILE_BYTES
    return SourceFile(path.name, str(path), partial(read_bytes, path, limit))


def list_folder(folder: Path) -> tuple[list[SourceFile], list[Path]]:
    """Return the folder's files and its subfolders."""
    try:
        is_folder = {path: path.is_dir() for path in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"{folder}: cannot be read: {error.strerror}") from error
    files = [file_on_disk(path, is_archive(path.name)) for path in is_folder if not is_folder[path]]
    return files, [path for path in is_folder if is_folder[path]]


def list_archive(archive: SourceFile, budget: SizeBudget) -> dict[str, list[SourceFile]]:
    """Return {place of a folder in the archive: the files in that folder}."""
    content = archive.read()
    try:
        zip_file = ZipFile(BytesIO(content))
    except _ZIP_ERRORS as error:
        raise InputError(f"{archive.place}: is neither a folder nor a complete zip archive") from error
    budget.spend(files=len(zip_file.infolist()))
    folders = defaultdict(list)
    for info in zip_file.infolist():
        inner_path = printable(info.filename).replace("\\", "/")
        place = f"{archive.place}/{inner_path}"
        folder, _, name = place.rpartition("/")
        if name:  # The entry of a folder ends in "/", so its name is empty.
            folders[folder].append(SourceFile(name, place, partial(_unpack, zip_file, info, place, budget)))
    return folders


def _unpack(opened: ZipFile, info: ZipInfo, place: str, budget: SizeBudget) -> bytes:
    """Return the content of the file that `info` describes, in the open archive `opened`."""
    if not is_archive(info.filename):
        size_limits.enforce(place, info.file_size, size_limits.DECK_FILE_BYTES, "bytes")
    budget.spend(size=info.file_size)
    # Only stored and deflated files are accepted. With any other method of compression, zipfile may use far
    # more memory than the size that is asked for.
    if info.flag_bits & _ENCRYPTED_FLAG or info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise InputError(f"{place}: is encrypted, or compressed in an unusual way; unpack the archive first")
    try:
        with opened.open(info) as member:
            # The read is limited, because a file may unpack to much more than the size that it declares.
            return member.read(info.file_size + 1)
    except _ZIP_ERRORS as error:
        raise InputError(f"{place}: is damaged: {error}") from error
