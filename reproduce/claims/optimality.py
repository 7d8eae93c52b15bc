"""The claim that the schedules are optimal."""

from reproduce.claims.verdict import Claim
from reproduce.exhibit import listed
from reproduce.runs import IPM, Runs, cost
from reproduce.studies import bounds

_NEAR = 0.01


def claim(runs: Runs) -> Claim:
    """A wide gap refutes nothing, since it may be the bound's. Only a cheaper schedule does."""
    gaps, ours = bounds.gaps(runs, IPM), bounds.gaps(runs, "newton")
    beaten = [
        not (wait().objective or 0) >= (1 - _NEAR) * cost(result)
        for wait, result in zip(bounds.begin(runs), runs.six(), strict=True)
    ]
    return Claim(
        "The method's schedules are optimal",
        "5",
        "in words",
        f"certified gaps {listed(gaps, '.3%')}; for newton {listed(ours, '.3%')}",
        f"Each proved within {_NEAR:.0%} of the global optimum. A wider gap leaves the check open, unless a "
        "schedule that much cheaper is known",
        [gap <= _NEAR or (False if worse else None) for gap, worse in zip(gaps, beaten, strict=True)],
    )
