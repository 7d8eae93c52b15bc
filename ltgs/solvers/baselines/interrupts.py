"""Deliver Ctrl-C safely around a library, such as CasADi, that would swallow the `KeyboardInterrupt`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def held_interrupt() -> Iterator[list[BaseException]]:
    """Delay the exception that Ctrl-C raises until the `with` block ends.

    Yields a list that receives the exception, so that the block can notice it and stop early.
    """
    held: list[BaseException] = []
    previous_handler = signal.getsignal(signal.SIGINT)
    if not callable(previous_handler) or threading.current_thread() is not threading.main_thread():
        yield held
        return

    def hold(number: int, frame: FrameType | None) -> None:
        try:
            previous_handler(number, frame)
        except BaseException as interrupt:
            held.append(interrupt)

    signal.signal(signal.SIGINT, hold)
    try:
        yield held
    finally:
        signal.signal(signal.SIGINT, previous_handler)
        if held:
            raise held[0]
