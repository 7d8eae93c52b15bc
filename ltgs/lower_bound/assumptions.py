"""Check the assumptions of the lower bound that a valid problem may break. docs/bound.md lists them all."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from ltgs.errors import InputError
from ltgs.model.features import FEATURES, PAPER_FORM, unsupported
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem

_NOT_NEGATIVE = (
    "capacity_mw",
    "storage_min_hm3",
    "discharge_min_m3s",
    "curves.k",
    "curves.head_loss_m",
    "curves.head_loss_fraction",
    "curves.head_loss_quadratic",
)


def check_assumptions(problem: Problem) -> None:
    """Raise `InputError` with every reason why the proof does not apply to this problem."""
    faults = [
        f"bound does not support the feature '{name}' ({FEATURES[name].meaning}), which '{problem.name}' uses"
        for name in unsupported(problem, PAPER_FORM)
    ]
    faults.extend(_values_out_of_range(problem.plants))
    if faults:
        raise InputError(*faults)


def _values_out_of_range(plants: Plants) -> Iterator[str]:
    """Apply the ranges of a case file to plants that may have been edited since they were read.

    The solvers accept values outside these ranges, such as a negative discharge, so `Plants.check` does too.
    """
    rules = [(name, attrgetter(name)(plants) < 0, "must not be negative") for name in _NOT_NEGATIVE]
    rules.append(("curves.head_loss_fraction", plants.curves.head_loss_fraction >= 1, "must be below 1"))
    for name, broken, rule in rules:
        for i in np.flatnonzero(broken):
            yield f"{name}: {attrgetter(name)(plants)[i]:g} at plant {plants.ids[i]} {rule} to prove a bound"
