"""The scenarios of a sweep: historical windows, synthetic draws, or the user's own problems.

A scenario is a whole problem, which usually differs from the base problem only in its inflows. A window is
a run of consecutive months of the inflow record. Historical and synthetic problems are built on demand, so
that a long sweep holds only one in memory at a time.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from threadpoolctl import threadpool_limits

from ltgs.errors import InputError, whole_number
from ltgs.io.load import beyond_format_1
from ltgs.model.features import require_whole_months
from ltgs.model.post_study import describe_horizon
from ltgs.model.problem import Problem
from ltgs.operation.inflow_model import Autoregression, calendar


class Scenarios(Protocol):
    """A numbered set of scenarios."""

    names: list[str]
    inputs: Any  # everything that the problems depend on; a sweep is resumed only if this is unchanged

    def problem(self, index: int) -> Problem: ...


def window_field(problem: Problem) -> str:
    """Return the name of the field that identifies a historical window, in a problem and in its summary."""
    return "inflow_start" if beyond_format_1(problem) else "start"


class Historical:
    """One scenario for each window that starts in the same month of the year as the problem.

    A problem of case format 1 (docs/cases.md) takes the window's dates as well as its inflows. A problem that
    uses any feature of format 2 (docs/format-2.md) keeps its dates, and `inflow_start` names the window.
    """

    def __init__(self, base: Problem) -> None:
        record, self._base = base.case.inflow_m3s, base
        same_month = calendar(record.start, len(record.values)) == calendar(base.start, 1)
        starts = record.dates[same_month].astype(str).tolist()
        self.names = [start for start in starts if record.covers(start, base.months)]
        self.inputs: Any = (base, record.start, record.values)

    def require_windows(self) -> None:
        if not self.names:
            source = self._base.case.inflow_m3s.source
            raise InputError(f"{source}: has no window of {describe_horizon(self._base)}")

    def choose(self, windows: Any) -> list[int]:
        """Return the positions of `all` windows, of a number of evenly spaced ones, or of those named."""
        self.require_windows()
        count = len(self.names)
        if isinstance(windows, str) and re.match("[0-9]{4}-", windows):
            windows = [name.strip() for name in windows.split(",")]
        if isinstance(windows, Iterable) and not isinstance(windows, str):
            starts = set(map(str, windows))
            if not starts:
                raise InputError("windows: name at least one")
            if unknown := starts - set(self.names):
                raise InputError(
                    f"windows: no window starts in '{min(unknown)}'; there is "
                    f"one for each year from {self.names[0]} to {self.names[-1]}"
                )
            return sorted(map(self.names.index, starts))
        try:
            chosen = count if windows == "all" else whole_number("windows", windows, 1, count)
        except InputError as error:
            raise InputError(f"{error}; 'all' takes every window of the record") from None
        return [round(position) for position in np.linspace(0, count - 1, chosen)]

    def problem(self, index: int) -> Problem:
        base, start = self._base, self.names[index]
        new_start = {window_field(base): start}
        return base.replace(**new_start, inflow_m3s=base.case.inflow_m3s.cut(start, base.months))


class Synthetic:
    """Inflows drawn from a periodic autoregressive model of the record, PAR(1).

    A draw depends only on the seed and its own number.
    """

    def __init__(self, base: Problem, count: int, seed: int) -> None:
        record, self._base, self._seed = base.case.inflow_m3s, base, seed
        with threadpool_limits(1):  # so that a resumed sweep draws the same numbers, to the last bit
            natural = replace(record, values=base.plants.natural(record.values))
            self._sampler = Autoregression(natural).sampler()
        self.names = [f"synthetic-{number + 1}" for number in range(count)]
        self.inputs: Any = (base, record.start, record.values, seed)

    def problem(self, index: int) -> Problem:
        base = self._base
        flows = self._sampler.draw(base.start, base.months, np.random.default_rng([self._seed, index]))
        return base.replace(inflow_m3s=base.plants.incremental(flows))


class Given:
    """The user's own problems, by name. Each must have as many months as the base problem."""

    def __init__(self, base: Problem, problems: Mapping[str, Problem]) -> None:
        if not isinstance(problems, Mapping) or not problems:
            raise InputError("scenarios: expected a dict from names to problems, with at least one")
        for name, problem in problems.items():
            if not isinstance(problem, Problem) or describe_horizon(problem) != describe_horizon(base):
                raise InputError(
                    f"scenarios: '{name}' is not a problem of {describe_horizon(base)}; "
                    "make one with problem.replace(inflow_m3s=...)"
                )
            try:
                problem.snapshot()  # checks the problem
                require_whole_months(problem, "sweep")
            except InputError as error:
                raise InputError(f"scenarios: '{name}': {error}") from None
        self.names, self._problems = list(map(str, problems)), list(problems.values())
        self.inputs: Any = self._problems

    def problem(self, index: int) -> Problem:
        return self._problems[index]
