"""Run a list of independent tasks on a Dask cluster, as tasks.py does on local processes.

Running a task means calling `function(shared, task)`, whose result is the task's answer. The `shared` data is
the same for all tasks, and may be large.
"""

import logging
import pickle
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError
from functools import partial
from typing import Any

from ltgs._process.tasks import Answer, Shared, Task, finished_futures
from ltgs.errors import InputError, import_extra

log = logging.getLogger(__name__)

_CONNECT_SECONDS = 10
_MIN_WORKERS_ASSUMED = 8  # enough tasks are queued for this many, since workers may still be joining


def run_on_cluster(
    function: Callable[[Shared, Task], Answer],
    shared: Shared,
    tasks: Sequence[Task],
    address: str,
    on_death: Callable[[str], Answer],
) -> Generator[tuple[Task, Answer], None, None]:
    """Yield (task, answer) for each task as it finishes, on the cluster whose scheduler is at `address`.

    Dask itself reruns the tasks of a worker that dies. It gives up on a task that keeps killing workers, and
    the answer is then `on_death(cause)`.
    """
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to '{address}': {error}") from None
    with client:
        # The shared data is sent as a Dask task, which Dask recomputes if its worker dies. Data sent with
        # `client.scatter` would be lost. With `pure=False`, Dask never merges calls with equal arguments.
        shared_future = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        submit = partial(client.get_executor(pure=False).submit, function, shared_future)
        waiting, on_idle = deque(range(len(tasks))), _no_workers_warning(client, address)
        try:
            workers = max(_MIN_WORKERS_ASSUMED, sum(client.nthreads().values()))
            for position, future in finished_futures(lambda i: submit(tasks[i]), waiting, workers, on_idle):
                killed = isinstance(future.exception(), distributed.KilledWorker)
                yield tasks[position], on_death("its workers kept dying") if killed else future.result()
        except (CancelledError, ImportError, OSError, RuntimeError) as error:
            raise InputError(f"scheduler: the cluster at '{address}' failed: {error!r}") from None


def _no_workers_warning(client: Any, address: str) -> Callable[[], None]:
    """Return a check that warns once each time the cluster is left without workers.

    This is not an error, because the workers may be waiting in a batch queue.
    """
    was_empty = False

    def check() -> None:
        nonlocal was_empty
        is_empty = not client.nthreads()
        if is_empty and not was_empty:
            log.warning(
                "warning: the cluster at '%s' has no workers, so ltgs is waiting; start some with "
                "`dask worker %s`, or stop with Ctrl-C",
                address,
                address,
            )
        was_empty = is_empty

    return check
