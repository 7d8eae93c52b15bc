"""The option `profile`, which measures how much time each phase of the iteration takes."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from ltgs.solvers.newton.loop import Newton

# The attributes of `Newton`, or of `TreeNewton`, that belong to each phase.
_PHASES = {
    "update": ("accept_trial", "linearize"),
    "assembly": ("condense",),
    "factorization": ("factorize", "factorize_branches"),
    "right-hand sides": ("right_hand_side",),
    "substitution": ("substitute",),
    "step recovery": ("slack_step", "multiplier_step"),
    "evaluation": ("set_trial_slacks", "evaluate", "merit_change"),
}


def time_phases(newton: Newton, seconds: dict[str, float]) -> None:
    """From now on, add each kernel's time to its phase in `seconds`."""
    for phase, names in _PHASES.items():
        seconds.setdefault(phase, 0.0)
        for name in vars(newton).keys() & names:
            setattr(newton, name, _timed(getattr(newton, name), seconds, phase))


def _timed(function: Callable[..., Any], seconds: dict[str, float], phase: str) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        began = perf_counter()
        answer = function(*arguments)
        seconds[phase] += perf_counter() - began
        return answer

    return call
