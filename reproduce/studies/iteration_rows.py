"""The table row that several studies share: one setting's iteration counts on the six runs."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

import ltgs
from ltgs.experiments.comparison import SOLVED_WITHIN
from reproduce.solver_runs import SIX_RUNS, Runs, excess, solved

NAMES = [f"{case.title()} {period}" for case, period in SIX_RUNS]
LEGEND = (
    "The six middle columns give iterations. A run that did not end `optimal` shows its status, and one that "
    f"ended more than {SOLVED_WITHIN:g} above `newton`'s objective shows 'early'; neither counts as solved."
)
LEGEND_WITH_PRINTED = (
    f"{LEGEND} On Grande and Brazil, how long `ipm-printed` goes on after its gap has closed depends on "
    "rounding."
)


def row(runs: Runs, six: Sequence[ltgs.Result]) -> dict[str, Any]:
    """Return a cell for each of the six results, the number solved, and the worst excess over `newton`."""
    cells: dict[str, Any] = {}
    pairs = list(zip(six, runs.solve_six("newton"), strict=True))
    for name, (result, best) in zip(NAMES, pairs, strict=True):
        why_unsolved = "early" if result.status == "optimal" else result.status
        cells[name] = f"{result.iterations}" + ("" if solved(result, best) else f" ({why_unsolved})")
    return cells | {
        "Solved": sum(solved(*pair) for pair in pairs),
        "Worst above newton": pd.Series([excess(*pair) for pair in pairs]).max(),
    }
