"""Run a list of independent tasks on local worker processes, and survive the death of a worker.

Running a task means calling `function(shared, task)`, whose result is the task's answer. The `shared` data
may be large, and is sent to each worker only once. A task should be small, such as the number of a scenario.
The function, the data, the tasks and the answers must all be picklable. `cluster.run_on_cluster` does the
same job on a Dask cluster.
"""

import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from ltgs._process.pool import worker_pool
from ltgs.errors import InputError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

_QUEUED_PER_WORKER = 4
_IDLE_SECONDS = 2

_run_in_worker: Callable[[Any], Any]  # set in each worker: the function, bound to the shared data


def run_locally(
    function: Callable[[Shared, Task], Answer],
    shared: Shared,
    tasks: Sequence[Task],
    jobs: int,
    on_death: Callable[[str], Answer],
) -> Generator[tuple[Task, Answer], None, None]:
    """Yield (task, answer) for each task as it finishes, using up to `jobs` processes.

    With one job or one task, no process is started. If a task kills its worker, its answer is
    `on_death(cause)`. An exception that the function raises is raised here.
    """
    run = partial(function, shared)
    if min(jobs, len(tasks)) <= 1:
        yield from ((task, run(task)) for task in tasks)
        return
    waiting = deque(range(len(tasks)))  # the positions in `tasks` of those that are not yet submitted
    while waiting:
        # A dead worker breaks its whole pool. To find the task at fault, run each interrupted task alone.
        interrupted = yield from _run_until_broken(run, tasks, waiting, min(jobs, len(waiting)))
        for position in interrupted:
            interrupted_again = yield from _run_until_broken(run, tasks, deque([position]), 1)
            if interrupted_again:
                yield tasks[position], on_death("its worker process died")


def finished_futures(
    submit: Callable[[int], Future[Answer]],
    waiting: deque[int],
    workers: int,
    on_idle: Callable[[], None] = lambda: None,
) -> Iterator[tuple[int, Future[Answer]]]:
    """Submit the tasks whose positions are in `waiting`, and yield (position, future) as each finishes.

    A position is removed from `waiting` once it is submitted. To save memory, only a few tasks per worker
    are submitted ahead. `on_idle` is called every few seconds while no task finishes.
    """
    running: dict[Future[Answer], int] = {}
    while waiting or running:
        while waiting and len(running) < _QUEUED_PER_WORKER * workers:
            running[submit(waiting[0])] = waiting[0]
            waiting.popleft()  # only now, because `submit` raises if the pool is broken
        while not (done := wait(running, _IDLE_SECONDS, FIRST_COMPLETED).done):
            on_idle()
        for future in done:
            yield running.pop(future), future


def _run_until_broken(
    run: Callable[[Task], Answer], tasks: Sequence[Task], waiting: deque[int], jobs: int
) -> Generator[tuple[Task, Answer], None, list[int]]:
    """Run the waiting tasks on a new pool, and yield (task, answer) until all finish or a worker dies.

    Return the positions of the interrupted tasks: those that were submitted, but gave no answer.
    """
    unanswered = set(waiting)
    with _pool_for(run, jobs) as pool, suppress(BrokenExecutor):
        for position, future in finished_futures(lambda i: pool.submit(_run_task, tasks[i]), waiting, jobs):
            yield tasks[position], future.result()
            unanswered.remove(position)
    return sorted(unanswered.difference(waiting))


@contextmanager
def _pool_for(run: Callable[[Task], Answer], jobs: int) -> Iterator[Executor]:
    # The shared data goes through a file. As an argument it would fill the pipe to each new worker, and the
    # workers would then start one after another.
    with TemporaryDirectory(prefix="ltgs-") as folder:
        path = Path(folder, "shared")
        try:
            path.write_bytes(pickle.dumps(run))
        except OSError as error:
            raise InputError(f"{path}: cannot be written for the workers: {error.strerror}") from None
        with worker_pool(jobs, partial(_load_function, path)) as pool:
            yield pool


def _load_function(path: Path) -> None:
    global _run_in_worker
    _run_in_worker = pickle.loads(path.read_bytes())


def _run_task(task: Any) -> Any:
    return _run_in_worker(task)
