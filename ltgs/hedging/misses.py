"""Reporting the shortfalls of a solved scenario tree: the volumes by which it misses priced limits.

There are two kinds. One is of storage, below a floor or the final target. The other is of release, below a
minimum. They are reported over the whole horizon, since the target is due after any post-study months.
"""

from typing import Any

import numpy as np
import pandas as pd

from ltgs.hedging.foresight import sums_from_root
from ltgs.hedging.shortfalls import noticeable_hm3
from ltgs.model.evaluate import Evaluation
from ltgs.model.problem import Problem

_LABELS = ["node", "month", "reach_probability", "plant", "name"]


def miss_summary(problem: Problem, evaluation: Evaluation | None) -> dict[str, Any]:
    """Return, for each kind, the expected volume and the probability that some limit is missed on a path."""
    stages, summary = problem.stage_structure, dict[str, Any]()
    for kind, least_hm3 in noticeable_hm3(problem).items():
        volume = probability = 0.0 if evaluation else None
        if (shortfall := getattr(evaluation, f"{kind}_shortfall_hm3", None)) is not None:
            shortfall = np.where(shortfall > least_hm3, shortfall, 0).sum(axis=1)
            is_missed = stages.is_leaf & (sums_from_root(problem, shortfall) > 0)
            volume = float(stages.probability @ shortfall)
            probability = min(float(stages.probability[is_missed].sum()), 1.0)
        summary |= {f"{kind}_hm3": volume, f"{kind}_probability": probability}
    return summary


def missed_rows(problem: Problem, nodes: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `nodes`, the table of nodes.csv, that have a shortfall."""
    volumes = {}
    for kind, least_hm3 in noticeable_hm3(problem).items():
        name = f"{kind}_shortfall_hm3"
        shortfall = np.reshape(nodes.get(name, np.zeros(len(nodes))), (-1, len(least_hm3)))
        volumes[name] = np.where(shortfall > least_hm3, shortfall, 0.0).ravel()
    return nodes[_LABELS].assign(**volumes)[np.any([*volumes.values()], axis=0)].reset_index(drop=True)
