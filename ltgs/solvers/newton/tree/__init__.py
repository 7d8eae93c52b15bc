"""What `newton` adds on a scenario tree, for speed. See "Stages" in docs/algorithm.md.

The Newton step is that of a chain, computed by the same kernels. A *branch* is a run of stages without a
fork.

    branches.py          the branches of a tree, and quantities by branch
    branch_steps.py      the iteration, with step lengths, μ and θ of each branch's own
    branch_cholesky.py   the factorization, with whole subtrees shared among threads
    slices.py            all other kernels, on slices of the stages that are shared among threads
"""

from collections.abc import Iterator
from contextlib import contextmanager

from ltgs._process.threads import ThreadTeam, default_threads
from ltgs.model.stages import Stages
from ltgs.solvers.newton.linalg.envelope import Envelope
from ltgs.solvers.newton.options import Options
from ltgs.solvers.newton.supply import Supply
from ltgs.solvers.newton.tree.branch_cholesky import BranchCholesky
from ltgs.solvers.newton.tree.branch_steps import TreeNewton
from ltgs.solvers.newton.tree.slices import run_in_slices, slice_count
from ltgs.solvers.newton.workspace import Workspace


@contextmanager
def tree_iteration(
    stages: Stages, supply: Supply, envelope: Envelope, options: Options, work: Workspace
) -> Iterator[TreeNewton]:
    """Yield the iteration on a tree. Its threads live for the length of the `with` block."""
    slices = slice_count(work)
    with ThreadTeam(min(options.threads or default_threads(), slices)) as team:
        newton = TreeNewton(work, supply, BranchCholesky(work, envelope, stages, team), options.tolerance)
        if slices > 1:
            run_in_slices(newton, slices, team)
        yield newton
