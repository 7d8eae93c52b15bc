"""Run the numbered tasks of a sweep or a backtest on local workers or on Dask, so that they can be resumed.

Each finished task gives a row, which is stored at once in a journal (an SQLite file in the output folder).
"""

from collections.abc import Callable, Set
from contextlib import closing
from typing import Any, NamedTuple

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ltgs._process.cluster import run_on_cluster
from ltgs._process.tasks import run_locally
from ltgs.errors import InputError, whole_number
from ltgs.experiments.scenario_row import Row, error_row
from ltgs.io.sweep_journal import Journal

_MAX_JOBS = 1024


class Workers(NamedTuple):
    jobs: int
    scheduler: str | None
    progress: bool  # whether to show a progress bar

    @classmethod
    def checked(cls, jobs: Any, scheduler: str | None, progress: bool) -> "Workers":
        if jobs is not None and scheduler is not None:
            raise InputError("give either jobs or a scheduler, not both")
        return cls(1 if jobs is None else whole_number("jobs", jobs, 1, _MAX_JOBS), scheduler, progress)

    def fill(
        self, journal: Journal, task: Callable[[Any, int], Row], shared: Any, count: int, finished: Set[int]
    ) -> None:
        """Store the row `task(shared, index)` for each index below `count` that is not `finished`."""
        waiting = [index for index in range(count) if index not in finished]
        if self.scheduler is None or not waiting:
            rows = run_locally(task, shared, waiting, self.jobs, error_row)
        else:
            rows = run_on_cluster(task, shared, waiting, self.scheduler, error_row)
        columns = (*Progress.get_default_columns(), MofNCompleteColumn())
        with (
            closing(rows),
            Progress(*columns, console=Console(stderr=True), disable=not self.progress) as bar,
        ):
            line = bar.add_task("Resuming" if finished else "Solving", total=count, completed=len(finished))
            for index, row in rows:
                journal.add(index, row)
                bar.advance(line)
