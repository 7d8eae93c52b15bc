"""Deliver Ctrl-C safely around a library, such as CasADi, that would swallow the `KeyboardInterrupt`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def held_interrupt() -> Iterator[list[BaseException]]:
    """Delay the exception that Ctrl-C raises until the `with` block ends.

    Yields a list that receives the exception, so that the block can notice it and stop early. Nothing is
    delayed outside the main thread, or if Ctrl-C has no handler in Python.
    """
    interrupts: list[BaseException] = []
    previous_handler = signal.getsignal(signal.SIGINT)
    if not callable(previous_handler) or threading.current_thread() is not threading.main_thread():
        yield interrupts
        return

    def hold(number: int, frame: FrameType | None) -> None:
        try:
            previous_handler(number, frame)
        except BaseException as interrupt:
            interrupts.append(interrupt)

    signal.signal(signal.SIGINT, hold)
    try:
        yield interrupts
    finally:
        signal.signal(signal.SIGINT, previous_handler)
        if interrupts:
            raise interrupts[0]
