"""Check the assumptions of the lower bound that a valid problem may break. docs/bound.md lists them all."""

from collections.abc import Iterator

import numpy as np

from ltgs.errors import InputError
from ltgs.model.features import FEATURES, PAPER_FORM, unsupported
from ltgs.model.plants import Plants, describe_value, values_by_field
from ltgs.model.problem import Problem
from ltgs.model.value_checks import PLANT_RULES, broken_rules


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
    values = values_by_field(plants)
    for field, mask, cause in broken_rules(PLANT_RULES, values):
        for i in np.flatnonzero(mask).tolist():
            yield f"{describe_value(plants, field, values[field][i], i)} {cause}, or no bound can be proved"
