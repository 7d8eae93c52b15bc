"""The entries of the block matrix K. See "Go over to storages" in docs/algorithm.md.

Block t belongs to the closing storages of stage t, which also open its children, so it has terms from all of
those stages. Below, K is the diagonal block t. B is the block that joins it to the block of its parent: the
rows of B are stage t's closing storages, and its columns are the opening ones. Each function returns its
entries for the batch of eight blocks that begins at t.
"""

from ltgs._jit import Lanes, inlined
from ltgs.solvers.newton import constraints
from ltgs.solvers.newton.state.core import weight
from ltgs.solvers.newton.state.stage_layout import sum_over_children
from ltgs.solvers.newton.workspace import Workspace


@inlined
def diagonal_entries(work: Workspace, j: int, t: int) -> tuple[Lanes, Lanes]:
    """Return K[j, j] and B[j, j] for reservoir j."""
    system, i = work.system, work.data.plant[j]
    release, head = system.M_uu_below[i, t], system.M_rr[j, t] / 4
    bounds = weight(work, work.r_lower + j, t) + weight(work, work.r_upper + j, t)
    K = release + sum_over_children(work, system.M_uu_below, i, t)
    K += sum_over_children(work, system.M_ru, j, t) - system.M_ru[j, t]
    K += head + sum_over_children(work, system.M_rr, j, t) / 4
    return K + constraints.storage_curvature(work, i, t, bounds), head - release


@inlined
def confluence_entries(work: Workspace, i: int, k: int, t: int) -> tuple[Lanes, Lanes, Lanes]:
    """Return K[j, k], B[j, k] and B[k, j], the same for each j < k whose water meets k's at plant i."""
    system = work.system
    release, cross = system.M_uu_below[i, t], 0.0
    K = release + sum_over_children(work, system.M_uu_below, i, t)
    if i == work.data.plant[k]:  # then j's water flows through k, whose head and release interact
        cross = system.M_ru[k, t] / 2
        K += sum_over_children(work, system.M_ru, k, t) / 2 - cross
    return K, -cross - release, cross - release
