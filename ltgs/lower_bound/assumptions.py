"""Check that a problem meets the assumptions of the lower bound, which docs/bound.md lists.

Only those that a valid problem can break are checked here.
"""

from collections.abc import Iterator

import numpy as np

from ltgs.errors import InputError
from ltgs.model.features import FEATURES, PAPER_FORM, require_whole_months, unsupported
from ltgs.model.plants import Plants, describe_value, values_by_field
from ltgs.model.problem import Problem
from ltgs.model.value_checks import PLANT_RULES, broken_rules


def check_assumptions(problem: Problem) -> None:
    """Raise `InputError` with every reason why the proof does not apply to this problem."""
    require_whole_months(problem, "bound")
    faults = [
        f"bound does not support the feature '{name}' ({FEATURES[name].meaning}), which '{problem.name}' uses"
        for name in unsupported(problem, PAPER_FORM)
    ]
    faults.extend(_values_out_of_range(problem.plants))
    if faults:
        raise InputError(*faults)


def _values_out_of_range(plants: Plants) -> Iterator[str]:
    """Yield a message for each value of a plant that was edited to lie outside the range of a case file.

    The solvers accept such values, for example a negative discharge, so `Plants.check` accepts them too.
    """
    values = values_by_field(plants)
    for field, mask, cause in broken_rules(PLANT_RULES, values):
        for i in np.flatnonzero(mask).tolist():
            value = describe_value(plants, field, values[field][i], i)
            yield f"{value} {cause}; the bound's proof does not cover such a value"
