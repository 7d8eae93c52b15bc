"""Dividing a plant's release between turbines and spillway so that it generates the most.

The turbines take all that their bounds and any cap allow, unless the iterate's discharge generates more. That
can happen where the head loss grows fast with the discharge.
"""

from ltgs._jit import Lanes, inlined
from ltgs.model.production import generation_mw, net_head_m
from ltgs.solvers.newton.constraints.generation_cap import discharge_at_cap
from ltgs.solvers.newton.state.problem_data import curves_of
from ltgs.solvers.newton.workspace import Workspace

_ROUNDING = 1e-13  # relative to a cap


@inlined
def best_discharge(work: Workspace, i: int, t: int, r: Lanes, u: Lanes) -> tuple[Lanes, Lanes]:
    """Return the discharge q and the generation h for a batch of stages, at mean storage r and release u."""
    data, cap = work.data, work.constraints.cap
    capacity = cap.capacity[i, t] if cap.count else 0.0
    q_slack = work.iterate.s[work.q_lower + i, t]
    return _best(work, i, data.q_min[i, t], q_slack, data.q_max[i, t], capacity, r, u)


@inlined
def best_generation(work: Workspace, i: int, t: int, r: float, u: float) -> float:
    """Return h for the single stage t.

    A value within rounding error of the cap is returned as the cap, so that it does not look like a change.
    """
    data, cap = work.data, work.constraints.cap
    capacity = cap.capacity.scalar[i, t] if cap.count else 0.0
    q_slack = work.iterate.s.scalar[work.q_lower + i, t]
    _, h = _best(work, i, data.q_min.scalar[i, t], q_slack, data.q_max.scalar[i, t], capacity, r, u)
    return capacity if abs(h - capacity) < _ROUNDING * capacity else h


@inlined
def _best(
    work: Workspace, i: int, q_min: Lanes, q_slack: Lanes, q_max: Lanes, capacity: Lanes, r: Lanes, u: Lanes
) -> tuple[Lanes, Lanes]:
    """Return q and h. This serves both numbers and `Lanes`, so it selects by multiplying with 0 or 1."""
    curves, q_iterate, q_largest = curves_of(work.data, i), q_min + q_slack, min(u, q_max)
    if work.constraints.cap.count:
        q_largest = min(max(discharge_at_cap(curves, capacity, r, q_iterate, u, q_largest), q_min), q_largest)
    has_head = net_head_m(curves, r, q_iterate, u) > 0  # a flood can raise the tailrace above the forebay
    q_other = min(q_min + q_slack * has_head, q_largest)
    h_at_largest, h_at_other = generation_mw(curves, r, q_largest, u), generation_mw(curves, r, q_other, u)
    return q_largest + (h_at_other > h_at_largest) * (q_other - q_largest), max(h_at_largest, h_at_other)
