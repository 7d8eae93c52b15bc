"""The claim that the paper's method finds optimal schedules, tested against a proved lower bound."""

from reproduce.claims.verdict import Claim
from reproduce.number_formats import as_list
from reproduce.solver_runs import IPM, Runs, cost
from reproduce.studies import optimality_gaps

_NEAR = 0.01  # the largest relative gap at which a schedule counts as optimal


def claim(runs: Runs) -> Claim:
    """Judge each run by the gap between its cost and the lower bound.

    A wide gap may only mean that the bound is weak, so it leaves the check open. The check fails only if a
    schedule that is cheaper by over `_NEAR` is known, or if the run itself failed.
    """
    gaps, newton_gaps = optimality_gaps.gaps(runs, IPM), optimality_gaps.gaps(runs, "newton")
    # A bound's `objective` is the cost of the best schedule known. `not ... >=` also holds for a NaN cost.
    beaten = [
        not (wait().objective or 0) >= (1 - _NEAR) * cost(result)
        for wait, result in zip(optimality_gaps.begin(runs), runs.solve_six(), strict=True)
    ]
    return Claim(
        "The method's schedules are optimal",
        "5",
        "in words",
        f"certified gaps {as_list(gaps, '.3%')}; for newton {as_list(newton_gaps, '.3%')}",
        f"Each proved within {_NEAR:.0%} of the global optimum. A wider gap leaves the check open, unless a "
        "schedule that much cheaper is known",
        list(map(_check, gaps, beaten)),
    )


def _check(gap: float, beaten: bool) -> bool | None:
    if gap <= _NEAR:
        return True
    return False if beaten else None
