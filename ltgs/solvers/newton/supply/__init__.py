"""The two models of the non-hydro supply that meets the rest of the demand, behind one interface.

quadratic_cost.py is the paper's model. thermal_grid.py has thermal plants, deficits and links between areas.
Each module ends with its `SUPPLY`, and is compiled only when a problem needs it.
"""

from collections.abc import Callable
from typing import NamedTuple

from ltgs.solvers.newton.workspace import Workspace


class Supply(NamedTuple):
    """The kernels of one model. Each does a whole step of docs/algorithm.md, with the hydro plants' part."""

    cost_without_hydro: Callable[[Workspace], float]
    """Return the cost if hydro generated nothing, which sets the scale of the tolerances."""

    place_start: Callable[[Workspace, float], float]
    """Set the supply's slacks for a starting point, given its gap relative to hydro's worth. Return μ."""

    linearize: Callable[[Workspace], tuple[float, float]]
    """Step 2: return the primal infeasibility, and the dual one without the storages' part."""

    condense: Callable[[Workspace, float], None]
    """Step 3: set the reduced matrix, given the scale θ of its indefinite terms."""

    right_hand_side: Callable[[Workspace, float, float], None]
    """Steps 5 and 7: set b_r, given μ and the weight of the second-order term."""

    slack_step: Callable[[Workspace], None]
    """Steps 5 and 7: set ds from dr."""

    evaluate: Callable[[Workspace], float]
    """Step 8: complete the trial point from its slacks, and return its cost."""

    merit_change: Callable[[Workspace, float], tuple[float, float]]
    """Step 8: given μ, return the merit function's rise to the trial point, and the cost's slope along ds."""
