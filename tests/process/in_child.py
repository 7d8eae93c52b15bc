"""Functions that the tests run in other processes. They are kept apart so that a child imports little."""

import os
import time
from pathlib import Path

from ltgs._process.child import exit_after


def print_and_send(send, *answers):
    for answer in answers:
        print("text from Python", flush=True)
        os.write(1, b"text from compiled code")
        send(answer)


def send_and_raise(send, error):
    send("before")
    raise error


def send_and_signal(send, number):
    send("before")
    os.kill(os.getpid(), number)


def send_and_hang(send, seconds):
    send("before")
    with exit_after(seconds):
        time.sleep(600)


def write_pid_and_hang(_, path):
    Path(f"{path}.tmp").write_text(str(os.getpid()))
    os.replace(f"{path}.tmp", path)
    time.sleep(600)


def blas_threads():
    """Load NumPy's BLAS only now, after the worker has started."""
    import numpy  # noqa: F401
    from threadpoolctl import threadpool_info

    return {pool["num_threads"] for pool in threadpool_info()}


def square_or_die(fatal, number):
    if number == fatal:
        os._exit(1)
    return number**2


def square_or_die_once(marker, number):
    if number == 5 and not marker.exists():
        marker.touch()
        os._exit(1)
    return number**2
