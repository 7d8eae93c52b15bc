"""The workspace: the one record that every kernel of `newton` receives, under the name `work`."""

from ltgs._jit import Lanes, inlined
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.state.core import Core, area_price
from ltgs.solvers.newton.state.schedule_state import ScheduleState


class Workspace(Core):
    """The problem's data, the iterate and the Newton system of `Core`, with the optional constraints."""

    constraints = constraints.Constraints()
    schedule = ScheduleState()


@inlined
def generation_price(work: Workspace, i: int, t: int) -> Lanes:
    """Return what plant i earns for one more MW: its area's price π, less the multiplier of any cap."""
    return constraints.generation_price(work, i, t, area_price(work, i, t))


@inlined
def release_price(work: Workspace, i: int, t: int) -> Lanes:
    """Return what plant i's inequalities pay for one more m³/s of release: the sum of z ∂c/∂u."""
    return constraints.release_price(work, i, t, work.iterate.z[work.spill + i, t])
