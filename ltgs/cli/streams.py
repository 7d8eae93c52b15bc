"""Protect standard output, so that a command does not end in a traceback when it cannot print.

Printing can fail in two ways. The name of a case, plant or file may have characters that the console's
encoding lacks. Or the write itself may fail, as when standard output is redirected to a full disk.
"""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ltgs.errors import InputError

# A broken pipe (EPIPE) is not listed. It only means that the reader has stopped, as in `ltgs methods | head`,
# and Typer then ends the command quietly.
_WRITE_ERRORS = (
    errno.ENOSPC,  # the disk is full
    errno.EDQUOT,  # the user's disk quota is used up
    errno.EFBIG,  # the file has reached the largest size allowed
    errno.EIO,  # the device failed
    errno.EBADF,  # the stream is closed, or is not open for writing
)


@contextmanager
def guarded_output() -> Iterator[None]:
    """Escape characters that standard output cannot encode, and turn a failed write into an `InputError`.

    `InputError` serves for output too: like bad input, the failure is for the user to correct, so the command
    prints one line and exits with status 2.

    The code that writes files reports its own errors. So a write error that arrives here without a file name
    must come from standard output.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            yield
        finally:
            if sys.stdout:  # It is None if Python was started with standard output closed.
                sys.stdout.flush()  # A write error in buffered text appears only now.
    except OSError as error:
        if error.filename or error.errno not in _WRITE_ERRORS:
            raise
        # Python tries to write the buffered text again as it exits, so send that text to the null device.
        # This is skipped if `sys.stdout` is None (AttributeError) or has no file descriptor (OSError).
        with suppress(OSError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"standard output: cannot be written: {error.strerror}") from error
