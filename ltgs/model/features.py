"""Features: the optional parts of the model, which a problem may use and a method may not support.

Each method declares the features that it supports. `ltgs.solve` refuses a problem that uses any other, so
that no method silently ignores a constraint.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ltgs.errors import InputError
from ltgs.model.limits import limits_in_force
from ltgs.model.problem import Problem


class Feature(NamedTuple):
    meaning: str
    used_by: Callable[[Problem], object]  # true if ignoring the feature would change the problem


def has_weeks(problem: Problem) -> bool:
    return problem.stages is not None and bool(problem.stages.share[0] < 1)


def _has_unequal_months(problem: Problem) -> object:
    if problem.stages is None:
        return np.ptp(problem.hm3_per_m3s)
    of_month = problem.hm3_per_m3s / problem.stages.share
    return np.ptp(of_month) > 1e-12 * of_month[0]  # beyond the rounding error of a week's share


def _loses_head(problem: Problem) -> object:
    curves = problem.plants.curves
    return np.any([curves.head_loss_m, curves.head_loss_fraction, curves.head_loss_quadratic])


def _varies(problem: Problem, *names: str) -> object:
    """Return whether any of these limits differs from the plant's own value in some month."""
    if problem.limits is None:
        return False
    in_force = limits_in_force(problem.limits, problem.plants)
    return any((getattr(in_force, name) != getattr(problem.plants, name, 0)).any() for name in names)


FEATURES = {
    "cascade": Feature("plants that release into others", lambda p: (p.plants.downstream >= 0).any()),
    "run_of_river": Feature("plants whose storage is fixed", lambda p: not p.plants.is_reservoir.all()),
    "minimum_discharge": Feature("a least flow through turbines", lambda p: p.bounds.discharge_min_m3s.any()),
    "head_loss": Feature("a loss of head", _loses_head),
    "tailrace_limit": Feature(
        "a tailrace level that is constant beyond some flow",
        lambda p: np.isfinite(p.plants.curves.tailrace_max_flow_m3s).any(),
    ),
    "linear_cost": Feature("a linear term in the cost", lambda p: p.cost.linear),
    "unequal_months": Feature("months of different lengths", _has_unequal_months),
    "storage_limits": Feature(
        "storage limits that change by month", lambda p: _varies(p, "storage_min_hm3", "storage_max_hm3")
    ),
    "discharge_limits": Feature(
        "discharge limits that change by month",
        lambda p: _varies(p, "discharge_min_m3s", "discharge_max_m3s"),
    ),
    "discounting": Feature("a discount_rate", lambda p: p.discount_rate),
    "minimum_release": Feature(
        "a least discharge plus spill, release_min_m3s", lambda p: _varies(p, "release_min_m3s")
    ),
    "cap_generation": Feature("generation capped at capacity_mw", lambda p: p.cap_generation),
    "thermal": Feature("thermal plants and a deficit", lambda p: p.grid),
    "areas": Feature("several areas, and links between them", lambda p: p.demand_mw.ndim > 1),
    "weeks": Feature("a first month that is split into weeks", has_weeks),
    "scenario_tree": Feature("branches of uncertain inflows", lambda p: p.stages and p.stages.has_branches),
    "priced_floors": Feature("storage limits that may be missed at a price", lambda p: p.priced_floors),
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
"""The features of a case in format 1, the first version of the case files (docs/cases.md). A method supports
them by default. Never add to them: a user's method would then seem to support a feature that it ignores."""

PAPER_FORM = FORMAT_1 | {"storage_limits", "discharge_limits", "discounting", "weeks"}
"""The features that the matrix form (7) of the paper (Azevedo, Oliveira and Soares, 2008) can express."""

EVERY_FEATURE = frozenset(FEATURES)


STAGE_FEATURES = frozenset({"weeks", "scenario_tree", "priced_floors"})
"""The features that no case file can state. `solve` and `hedge` add them to a problem (docs/stages.md)."""


def unsupported(problem: Problem, supported: frozenset[str]) -> list[str]:
    """Return the features that `problem` uses and that are not among those `supported`."""
    return [name for name, feature in FEATURES.items() if name not in supported and feature.used_by(problem)]


def require_one_schedule(problem: Problem, caller: str) -> None:
    """Raise `InputError` for a tree with branches, which a `Result` cannot hold. Weeks are allowed."""
    if problem.stages and problem.stages.has_branches:
        raise _refusal(problem, caller, "scenario_tree")


def require_whole_months(problem: Problem, caller: str) -> None:
    """Raise `InputError` for a problem with stages or priced floors, for a `caller` that knows neither."""
    if problem.stages or problem.priced_floors:
        used = unsupported(problem, EVERY_FEATURE - STAGE_FEATURES)
        raise _refusal(problem, caller, used[0] if used else "scenario_tree")  # a tree may have one branch


def _refusal(problem: Problem, caller: str, name: str) -> InputError:
    return InputError(
        f"{caller} does not support the feature '{name}' ({FEATURES[name].meaning}), which '{problem.name}' "
        "uses. Give it a problem from ltgs.load or ltgs.build"
        + (", or solve the tree with ltgs.hedge" if name == "scenario_tree" else "")
    )
