"""Protect standard output, so that an unprintable name or a full disk does not end in a traceback."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ltgs.errors import InputError

_WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


@contextmanager
def guarded_output() -> Iterator[None]:
    """Escape characters that standard output cannot encode, and turn a failed write into an `InputError`.

    The code that writes files reports its own errors. So a write error that arrives here without a file name
    must come from standard output.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except OSError as error:
        if error.filename or error.errno not in _WRITE_ERRORS:
            raise
        # Discard the buffered text, which Python would otherwise try to write again as it exits.
        with suppress(OSError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"standard output: cannot be written: {error.strerror}") from error
