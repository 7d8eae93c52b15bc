"""Reading a file within a size limit, and decoding its text from UTF-8, UTF-16, UTF-32 or Windows-1252."""

import codecs
import logging
import stat
from pathlib import Path

from ltgs.errors import InputError
from ltgs.io import size_limits

log = logging.getLogger(__name__)

_BYTE_ORDER_MARKS = {  # UTF-32 comes first, because its mark begins with the mark of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: cannot be read: it is not a file")
        size_limits.enforce(path, status.st_size, limit, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def decode(data: bytes, path: Path) -> str:
    """Return the text with every kind of line ending turned into a newline. `path` is for messages."""
    encoding = _detect_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _decode_utf8_or_windows(data, path)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text's encoding is unknown; save it as UTF-8") from error
    # Drop any final zero bytes or DOS end-of-file mark, and any byte-order marks inside the text.
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{path}: is not text; save a table as CSV or .xlsx, and settings as UTF-8")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _detect_encoding(data: bytes) -> str | None:
    """Return the encoding shown by a byte-order mark, or by the zero bytes that UTF-16 puts in Latin text."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return None


def _decode_utf8_or_windows(data: bytes, path: Path) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("cp1252")
    log.warning("warning: %s: not UTF-8, so read as Windows-1252; if names look wrong, save as UTF-8", path)
    return text
