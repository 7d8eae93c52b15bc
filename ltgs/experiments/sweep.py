"""`ltgs.sweep`: one system under many inflow scenarios."""

import logging
from collections.abc import Mapping
from contextlib import closing
from os import PathLike

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ltgs.errors import InputError, whole_number
from ltgs.experiments import workers
from ltgs.experiments.scenarios import Given, Historical, Scenarios, Synthetic, fingerprint
from ltgs.experiments.sweep_result import Sweep, check_sweep_folder
from ltgs.io.paths import user_path
from ltgs.io.sweep_journal import Journal, open_journal
from ltgs.model.post_study import duration
from ltgs.model.problem import Problem, checked

log = logging.getLogger(__name__)

_MOST_SCENARIOS = 1_000_000
_MOST_JOBS = 1024
# A sweep begun by this release or a later one can be resumed. Raise it when its rows would be wrong answers.
_SAME_ROWS_SINCE = "0.1.0"


def sweep(
    problem: Problem,
    scenarios: Mapping[str, Problem] | None = None,
    *,
    synthetic: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | PathLike[str] | None = None,
    progress: bool = False,
) -> Sweep:
    """Solve one system under many inflows: by default, those of every historical window like the problem's.

    Args:
        problem: from `ltgs.load` or `ltgs.build`.
        scenarios: your own instead, by name: whole problems with as many months.
        synthetic: or this many drawn from a model fitted to the record.
        seed: of those draws; 0 by default.
        jobs: the number of processes. By default it stays in this one. With more, a script must call it
            under `if __name__ == "__main__":`.
        scheduler: or the address of a Dask cluster.
        out: a folder for the tables and charts. Calling again with it resumes an interrupted sweep.
        progress: show a bar on standard error.

    Returns:
        A sweep, whose `table` has a row per scenario, and `summary()` the distribution of cost.

    >>> ltgs.sweep(ltgs.load("furnas"), synthetic=20, seed=1)
    <Sweep of 'Furnas': 20 of 20 scenarios optimal>
    """
    chosen = _choose(problem, scenarios, synthetic, seed)
    if not chosen.names:
        raise InputError(f"{problem.case.inflow_m3s.source}: has no window of {duration(problem)}")
    if jobs is not None and scheduler is not None:
        raise InputError("give either jobs or a scheduler, not both")
    jobs = 1 if jobs is None else whole_number("jobs", jobs, 1, _MOST_JOBS)
    folder = None if out is None else user_path("out", out)
    if folder:
        check_sweep_folder(folder, problem)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with open_journal(folder, fingerprint(_SAME_ROWS_SINCE, chosen.names, chosen.inputs)) as journal:
        finished, count = _reusable(journal), len(chosen.names)
        left = [index for index in range(count) if index not in finished]
        if scheduler is None or not left:
            rows = workers.locally(chosen, left, jobs)
        else:
            rows = workers.on_cluster(chosen, left, scheduler)
        with closing(rows), Progress(*columns, console=Console(stderr=True), disable=not progress) as bar:
            task = bar.add_task("Resuming" if finished else "Solving", total=count, completed=len(finished))
            for index, row in rows:
                journal.add(index, row)
                bar.advance(task)
        outcome = Sweep(problem, chosen.names, journal.rows())
        if folder:
            outcome.save(folder)
    return outcome


def _reusable(journal: Journal) -> set[int]:
    """The stored scenarios that need not be solved again."""
    if outdated := journal.lacking(workers.ADDED_KEYS):
        log.warning(
            "note: an earlier version of ltgs stored %d of the scenarios without figures that a sweep now "
            "reports, so they are solved again",
            len(outdated),
        )
    return journal.finished() - outdated


def _choose(
    problem: Problem, given: Mapping[str, Problem] | None, synthetic: int | None, seed: int | None
) -> Scenarios:
    checked(problem, "sweep")
    if synthetic is None:
        if seed is not None:
            raise InputError("seed: only synthetic scenarios have one; say how many with synthetic")
        return Historical(problem) if given is None else Given(problem, given)
    if given is not None:
        raise InputError("give either your own scenarios or a number of synthetic ones, not both")
    count = whole_number("synthetic", synthetic, 1, _MOST_SCENARIOS)
    return Synthetic(problem, count, 0 if seed is None else whole_number("seed", seed, 0, 2**64 - 1))
