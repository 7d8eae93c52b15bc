"""`ltgs.compare`: run several methods, or several settings of one method, on the same problem.

A setting is a method with values for its options (see `method_settings`). The comparison can be repeated on
several historical windows, which are runs of consecutive months of the inflow record.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import product
from typing import overload

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from ltgs.errors import InputError, whole_number
from ltgs.experiments.comparison import Comparison, Windows
from ltgs.experiments.method_settings import Setting, Vary, differences, read_settings
from ltgs.experiments.repeated_timing import interleave
from ltgs.experiments.scenarios import Historical
from ltgs.model.features import require_one_schedule, require_whole_months
from ltgs.model.problem import Problem, checked_problem
from ltgs.result import Result
from ltgs.solvers.method import Solution
from ltgs.solvers.registry import find_method, require_features
from ltgs.solving import solve
from ltgs.stopwatch import Stopwatch, cpu_tick_seconds, too_short_for_cpu_clock

_MAX_REPEATS = 10_000
_COARSE_TICK_SECONDS = 1e-4

log = logging.getLogger(__name__)


@overload
def compare(
    problem: Problem,
    methods: str | Iterable[str],
    *,
    vary: Vary | None = None,
    repeat: int = 1,
    windows: None = None,
    progress: bool = False,
) -> Comparison: ...


@overload
def compare(
    problem: Problem,
    methods: str | Iterable[str],
    *,
    vary: Vary | None = None,
    repeat: int = 1,
    windows: int | str,
    progress: bool = False,
) -> Windows: ...


def compare(
    problem: Problem,
    methods: str | Iterable[str],
    *,
    vary: Vary | None = None,
    repeat: int = 1,
    windows: int | str | None = None,
    progress: bool = False,
) -> Comparison | Windows:
    """Solve one problem by several methods, or by several settings of one.

    Everything is checked before the first solve. A method that raises an error is recorded as `stalled`,
    with the error as its message, and the rest still run.

    Args:
        problem: from `ltgs.load` or `ltgs.build`.
        methods: the methods, each written as `NAME` or `NAME:OPTION=VALUE:OPTION=VALUE`.
        vary: a dict from option names to lists of values. Each method runs with every combination of the
            values. An option that a method does not have is ignored for that method.
        repeat: the number of rounds. Every setting runs once in each round, and times are medians.
        windows: a number of evenly spaced historical windows, or "all", to use instead of the problem's own
            inflows.
        progress: whether to show a progress bar on standard error.

    Returns:
        A comparison. Its `table` has a row per setting, and `results` maps each label to its `Result`.
        With `windows`, `table` has a row per window and setting, and `comparisons` maps each window to its
        own comparison.

    >>> pair = ltgs.compare(ltgs.load("furnas"), ["ipm-diagonal"], vary={"hessian": ["diagonal", "full"]})
    >>> list(pair.results)
    ['ipm-diagonal:hessian=diagonal', 'ipm-diagonal:hessian=full']
    """
    require_one_schedule(checked_problem(problem, "compare"), "compare")
    settings = read_settings(methods, vary)
    repeat = whole_number("repeat", repeat, 1, _MAX_REPEATS)
    problems = [problem] if windows is None else historical_windows(problem, windows)
    distinct_methods = dict.fromkeys(setting.method for setting in settings.values())
    for method, each in product(distinct_methods, problems):
        require_features(find_method(method), each)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # The bar is redrawn only between solves, because a drawing thread would add to their CPU time.
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False, disable=not progress) as bar:
        task = bar.add_task("Solving", total=len(problems) * repeat * len(settings))
        advance = partial(bar.update, task, advance=1, refresh=True) if progress else lambda: None
        comparisons = [_run_settings(each, settings, repeat, advance) for each in problems]
    _note_coarse_clock(comparisons)
    return comparisons[0] if windows is None else Windows(problem, comparisons)


def _note_coarse_clock(comparisons: Iterable[Comparison]) -> None:
    """Warn if some CPU times were estimated from the wall clock, because the CPU clock is too coarse."""
    results = [result for each in comparisons for rounds in each.repeats.values() for result in rounds]
    short_solves = sum(too_short_for_cpu_clock(result.seconds) for result in results)
    if short_solves and cpu_tick_seconds() >= _COARSE_TICK_SECONDS:
        log.warning(
            "note: the CPU clock ticks every %.3g ms, which is too coarse for %d of %d solves. Their CPU "
            "times are estimated from the wall clock, so compare them on an idle machine",
            1000 * cpu_tick_seconds(),
            short_solves,
            len(results),
        )


def historical_windows(problem: Problem, count: int | str) -> list[Problem]:
    """Return `problem` on `count` evenly spaced windows, from the first of the record to the last."""
    require_whole_months(problem, "compare with windows")
    windows = Historical(problem)
    return [windows.problem(position) for position in windows.choose(count)]


def _run_settings(
    problem: Problem, settings: Mapping[str, Setting], repeat: int, advance: Callable[[], object]
) -> Comparison:
    def run(setting: Setting, copies: Iterator[Problem]) -> Result:
        return _solve_or_record_error(next(copies), setting)

    def fresh_copies() -> Iterator[Problem]:
        """Give each round a copy with nothing cached, so that every round does the same work."""
        return iter([problem.replace() for _ in range(repeat)] if repeat > 1 else [problem])

    calls = {label: partial(run, setting, fresh_copies()) for label, setting in settings.items()}
    return Comparison(problem, interleave(calls, repeat, advance), differences(settings))


def _solve_or_record_error(problem: Problem, setting: Setting) -> Result:
    watch = Stopwatch()
    try:
        return solve(problem, setting.method, **setting.given)
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        failure = Solution("stalled", message=cause, **watch.read())
        return Result(problem, setting.method, setting.options, failure, None)
