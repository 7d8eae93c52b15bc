"""Start a pool of worker processes that behaves alike on every platform.

Each worker is spawned (not forked), runs BLAS on one thread, ignores Ctrl-C, and exits if its parent dies.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from ltgs.errors import InputError

_MAX_WORKERS_ON_WINDOWS = 61  # ProcessPoolExecutor refuses more
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def cores() -> int:
    """Return the number of processor cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def worker_pool(
    count: int, setup: Callable[[], None] | None = None, *, kill_on_exit: bool = False
) -> Iterator[Executor]:
    """Yield a pool of `count` workers, each of which first calls `setup`.

    Leaving the `with` block cancels the calls that have not begun, and waits for the others. With
    `kill_on_exit` it kills the workers instead of waiting. Raises `InputError` if the workers cannot start.
    """
    if sys.platform == "win32":
        count = min(count, _MAX_WORKERS_ON_WINDOWS)
    other_children = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _start_worker, (setup,))
    try:
        _check_start(pool, count)
        yield pool
    finally:
        if kill_on_exit:
            for worker in set(multiprocessing.active_children()) - other_children:
                worker.terminate()
        # Killing a worker makes every pending call fail, so then there is nothing to cancel.
        pool.shutdown(cancel_futures=not kill_on_exit)


def _check_start(pool: Executor, count: int) -> None:
    """Submit trivial calls, so that a failure to start is not blamed on the first real call."""
    try:
        for future in [pool.submit(int) for _ in range(count)]:
            future.result()
    except BrokenExecutor:
        raise InputError(
            "the worker processes could not start; a script must make this call under "
            "`if __name__ == '__main__':`, or use jobs=1"
        ) from None


def _start_worker(setup: Callable[[], None] | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C does
    threading.Thread(target=_exit_when_parent_dies, daemon=True).start()
    threadpool_limits(1)  # for the libraries that are already loaded
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))  # for those that are loaded later
    if setup:
        setup()


def _exit_when_parent_dies() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
