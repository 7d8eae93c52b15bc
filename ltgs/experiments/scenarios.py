"""Sets of scenarios. Each makes its problems on demand, so that a long sweep holds only one at a time."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass, replace
from typing import Any, Protocol

import numpy as np
from threadpoolctl import threadpool_limits

from ltgs.errors import InputError
from ltgs.io.load import beyond_format_1
from ltgs.model.post_study import duration
from ltgs.model.problem import Problem
from ltgs.operation.inflow_model import Autoregression, calendar


class Scenarios(Protocol):
    names: list[str]
    inputs: Any  # everything that the problems depend on

    def problem(self, index: int) -> Problem: ...


def window_field(problem: Problem) -> str:
    """The field of a problem, and the key of a summary, that tells its historical windows apart."""
    return "inflow_start" if beyond_format_1(problem) else "start"


class Historical:
    """The inflows of every window of the record that starts in the problem's month of the year.

    A problem of format 1 takes each window's dates too. Any other keeps its calendar.
    """

    def __init__(self, base: Problem) -> None:
        record, self._base = base.case.inflow_m3s, base
        in_season = calendar(record.start, len(record.values)) == calendar(base.start, 1)
        starts = record.dates[in_season].astype(str).tolist()
        self.names = [start for start in starts if record.covers(start, base.months)]
        self.inputs: Any = (base, record.start, record.values)

    def problem(self, index: int) -> Problem:
        base, start = self._base, self.names[index]
        moved = {window_field(base): start}
        return base.replace(**moved, inflow_m3s=base.case.inflow_m3s.cut(start, base.months))


class Synthetic:
    """Draws from the periodic autoregressive model. Each depends on the seed and its own number alone."""

    def __init__(self, base: Problem, count: int, seed: int) -> None:
        record, self._base, self._seed = base.case.inflow_m3s, base, seed
        with threadpool_limits(1):  # so that a resumed sweep draws the same numbers, to the last bit
            self._sampler = Autoregression(
                replace(record, values=base.plants.natural(record.values))
            ).sampler()
        self.names = [f"synthetic-{number + 1}" for number in range(count)]
        self.inputs: Any = (base, record.start, record.values, seed)

    def problem(self, index: int) -> Problem:
        base = self._base
        flows = self._sampler.draw(base.start, base.months, np.random.default_rng([self._seed, index]))
        return base.replace(inflow_m3s=base.plants.incremental(flows))


class Given:
    """The user's own problems, by name."""

    def __init__(self, base: Problem, problems: Mapping[str, Problem]) -> None:
        if not isinstance(problems, Mapping) or not problems:
            raise InputError("scenarios: expected a dict from names to problems, with at least one")
        for name, problem in problems.items():
            if not isinstance(problem, Problem) or duration(problem) != duration(base):
                raise InputError(
                    f"scenarios: '{name}' is not a problem of {duration(base)}; "
                    "make one with problem.replace(inflow_m3s=...)"
                )
            try:
                problem.snapshot()
            except InputError as error:
                raise InputError(f"scenarios: '{name}': {error}") from None
        self.names, self._problems = list(map(str, problems)), list(problems.values())
        self.inputs: Any = self._problems

    def problem(self, index: int) -> Problem:
        return self._problems[index]


def fingerprint(*values: Any) -> str:
    """A digest of every number and name in `values`, wherever their files lie."""
    digest = hashlib.sha256()
    for part in _parts(values):
        digest.update(b"%d:" % len(part) + part)
    return digest.hexdigest()


def _optional(value: Any) -> dict[str, Any]:
    """The fields that differ from their defaults. Were the rest digested, a new one would bar old sweeps."""
    optional = (field for field in fields(value) if field.default is not MISSING)
    return {f.name: getattr(value, f.name) for f in optional if getattr(value, f.name) != f.default}


def _parts(value: Any) -> Iterator[bytes]:
    if is_dataclass(value):
        required = (f.name for f in fields(value) if f.default is MISSING and f.name != "case")
        value = [*(getattr(value, name) for name in required), *_optional(value).items()]
    if isinstance(value, list | tuple):
        for item in value:
            yield from _parts(item)
    else:
        yield value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
