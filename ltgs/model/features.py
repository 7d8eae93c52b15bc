"""The parts of the model that a problem may use, and that a method may lack."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ltgs.model.problem import Problem


class Feature(NamedTuple):
    meaning: str
    used_by: Callable[[Problem], object]  # true if a method that ignored it would solve another problem


def _loses_head(problem: Problem) -> object:
    curves = problem.plants.curves
    return np.any([curves.head_loss_m, curves.head_loss_fraction, curves.head_loss_quadratic])


FEATURES = {
    "cascade": Feature("plants that release into others", lambda p: (p.plants.downstream >= 0).any()),
    "run_of_river": Feature("plants whose storage is fixed", lambda p: not p.plants.is_reservoir.all()),
    "minimum_discharge": Feature("a least flow through turbines", lambda p: p.plants.discharge_min_m3s.any()),
    "head_loss": Feature("a loss of head", _loses_head),
    "tailrace_limit": Feature(
        "a tailrace level that is constant beyond some flow",
        lambda p: np.isfinite(p.plants.curves.tailrace_max_flow_m3s).any(),
    ),
    "linear_cost": Feature("a linear term in the cost", lambda p: p.cost.linear),
    "unequal_months": Feature("months of different lengths", lambda p: np.ptp(p.hm3_per_m3s)),
}

FORMAT_1 = frozenset(
    {
        "cascade",
        "run_of_river",
        "minimum_discharge",
        "head_loss",
        "tailrace_limit",
        "linear_cost",
        "unequal_months",
    }
)
"""What a method supports unless it says otherwise. This never grows: a method must claim a newer feature."""


def unsupported(problem: Problem, supported: frozenset[str]) -> list[str]:
    """The features that `problem` uses beyond those `supported`."""
    return [name for name, feature in FEATURES.items() if name not in supported and feature.used_by(problem)]
