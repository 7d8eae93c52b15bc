"""Each kernel against a dense NumPy statement of the same algebra."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ltgs
from bench.random_studies import random_study
from bench.random_systems import random_problem
from bench.random_trees import on_random_tree
from ltgs._jit import TILE_ROWS
from ltgs._process.threads import ThreadTeam
from ltgs.model.staging import with_weeks
from ltgs.solvers.newton import start
from ltgs.solvers.newton.constraints import KINDS, Constraint
from ltgs.solvers.newton.linalg import block_cholesky
from ltgs.solvers.newton.linalg.envelope import envelope_of
from ltgs.solvers.newton.linalg.tridiagonal import Tridiagonal
from ltgs.solvers.newton.linalg.woodbury import Woodbury
from ltgs.solvers.newton.loading import indexed_plants, new_workspace
from ltgs.solvers.newton.loop import Newton
from ltgs.solvers.newton.supply import quadratic_cost, thermal_grid
from ltgs.solvers.newton.tree.branch_cholesky import BranchCholesky
from ltgs.solvers.newton.tree.branch_steps import TreeNewton
from tests.solvers.newton.dense_reference import Dense

SYSTEMS = {
    "tridiagonal": lambda work, river: Tridiagonal(work),
    "block": lambda work, river: block_cholesky.BlockCholesky(work, envelope_of(river, work.stages, False)),
    "by basin": lambda work, river: Woodbury(work, envelope_of(river, work.stages, True)),
}


def problem_named(name):
    if isinstance(name, int):
        return random_problem(name, max_plants=30, max_months=18)
    if " on " in name:
        name, shape = name.split(" on ")
        return (
            with_weeks(problem_named(name))
            if shape == "weeks"
            else on_random_tree(problem_named(name), int(shape))
        )
    case, months = name.split()
    if case == "study":
        return random_study(int(months), max_plants=12, max_months=12)
    problem = ltgs.load(case, start=None if "thermal" in case else "1982-11", months=int(months))
    return problem.replace(
        final_storage_hm3=problem.plants.storage_at(0.5),
        hm3_per_m3s=np.linspace(2.4, 2.7, problem.months),
        cost=problem.cost if problem.grid else (0.04, 30),
    )


def after_two_steps(problem, system="block"):
    plants = indexed_plants(problem.plants)
    work = new_workspace(problem, plants)
    first = start.Start(problem.plants.storage_at(0.7), clearance=0.1, relative_gap=100.0)
    supply = (thermal_grid if problem.grid else quadratic_cost).SUPPLY
    if work.tree.later_children:
        envelope = envelope_of(plants.rivers, work.stages, False)
        newton = TreeNewton(work, supply, BranchCholesky(work, envelope, problem.stages, ThreadTeam(1)), 1e-8)
    else:
        newton = Newton(work, supply, SYSTEMS[system](work, plants.rivers), 1e-8)
    newton.run(start.place(work, supply, plants.reservoir_positions, first), 2, 0.0, np.inf)
    if work.tree.later_children:
        newton._treat_branches_alike()
        work.tree.theta = 1.0
    return newton


KINKED, NO_RESERVOIR = 28, 186  # seeds
RIVERS = ["brazil 9", "grande 16", "grande 1", KINKED, *range(4)]
STUDIES = ["grande-thermal 10", *(f"study {seed}" for seed in range(16))]
# After "on" comes the seed of a random tree, or "weeks".
STAGED = [
    *(
        "furnas 7 on 0",
        "brazil 3 on 1",
        "grande 6 on 0",
        "grande 6 on 2",
        "grande 5 on weeks",
        "grande-thermal 5 on 3",
    ),
    *(f"study {seed} on {seed}" for seed in range(10)),
]


@pytest.mark.parametrize(
    ("name", "system"),
    [
        *((f"furnas {months}", "tridiagonal") for months in (1, 8, 13)),
        *((name, system) for name in RIVERS for system in ("block", "by basin")),
        *((name, "block") for name in (NO_RESERVOIR, *STUDIES, *STAGED)),
        ("furnas 7 on weeks", "tridiagonal"),
        ("grande 9 on weeks", "by basin"),
    ],
)
def test_the_reduced_step_is_the_newton_step(name, system):
    problem = problem_named(name)
    newton = after_two_steps(problem, system)
    work, dense, stages = newton.work, Dense(problem, newton.work), problem.stage_count
    probability = problem.stage_structure.probability
    assert (work.constraints.kink.count > 0, work.reservoirs == 0) >= (name == KINKED, name == NO_RESERVOIR)
    mu, s, z = 0.3 * newton.gap / dense.s.size, dense.s, dense.z
    aim = mu * probability - 0.5 * (work.direction.ds * work.direction.dz)[:, :stages]
    newton.condense(work, 1.0)
    assert newton.factorize(0.0)
    found = newton._direction(mu, second_order=0.5)

    ds, dz = dense.step(aim)
    assert_allclose(work.direction.ds[:, :stages] / s, ds / s, atol=1e-5)
    assert_allclose(work.direction.dz[:, :stages] / z, dz / z, atol=1e-5)
    sums = (
        np.max(-ds / s, initial=0),
        np.max(-dz / z, initial=0),
        np.sum(ds * z),
        np.sum(ds * dz),
        np.sum(probability * ds / s),
    )
    assert_allclose(found, sums, rtol=1e-4)


def test_the_trees_have_every_kind_of_link():
    trees = [problem for problem in map(problem_named, STAGED) if problem.stages.has_branches]
    later_children = [np.flatnonzero(np.diff(tree.stages.parent) != 1) + 1 for tree in trees]
    assert any((later % 8 == 0).any() for later in later_children)  # at the start of a batch
    assert any((np.diff(later) == 1).any() for later in later_children)
    assert any(np.bincount(tree.stages.parent[1:]).max() > 2 for tree in trees)
    assert {(bool(tree.priced_floors), tree.stages.share[0] < 1) for tree in trees} > {
        (True, True),
        (False, False),
    }


def test_the_studies_have_every_kind_of_inequality():
    works = [
        new_workspace(problem, indexed_plants(problem.plants)) for problem in map(problem_named, STUDIES)
    ]
    assert any(work.constraints.cap.count and not work.offers.count for work in works)
    assert any(work.constraints.cap.count and work.constraints.kink.count for work in works)
    assert any(work.constraints.minimum.count and not work.constraints.minimum.shortfalls for work in works)
    assert any(work.constraints.minimum.shortfalls and work.offers.count for work in works)
    assert any(work.areas > work.hydro_areas > 2 and work.reservoirs > 1 for work in works)


@pytest.mark.parametrize("name", RIVERS + STUDIES + STAGED)
def test_the_measures_of_an_iterate(name):
    problem = problem_named(name)
    newton = after_two_steps(problem)
    work, dense = newton.work, Dense(problem, newton.work)
    s, z = dense.s, dense.z
    assert newton.gap == pytest.approx((s * z).sum())
    residual = dense.gradient - z.ravel() @ dense.d_c_in_gradient
    assert newton.dual_infeasibility == pytest.approx(abs(residual) @ dense.ranges)
    assert newton.primal_infeasibility == pytest.approx(dense.primal, abs=1e-12)
    assert newton.cost == pytest.approx(dense.cost)
    if not problem.grid:
        assert_allclose(dense.p[work.surplus], 0, atol=1e-9 * s[work.quadratic.lower].max())


@pytest.mark.parametrize(
    "name",
    ["brazil 9", "grande-thermal 10", "study 0", "study 2", "study 4", "grande 6 on 0", "study 2 on 2"],
)
def test_the_change_in_the_barrier_function(name):
    problem = problem_named(name)
    newton = after_two_steps(problem)
    work, dense = newton.work, Dense(problem, newton.work)
    assert not work.constraints.kink.count
    work.trial.s = work.iterate.s * 10 ** np.random.default_rng(0).uniform(-3, 1, work.iterate.s.shape)
    trial, ds, c = (x[:, : work.stages] for x in (work.trial.s, work.direction.ds, work.trial.c))
    z, p = dense.z[work.surplus :], dense.p[work.surplus :]
    rise = dense.f(trial) - dense.f(dense.s) + (z * (p - c + trial[work.surplus :])).sum()
    slope = (dense.f(dense.s + ds) - dense.f(dense.s - ds)) / 2 + (z * p).sum()
    barrier = (problem.stage_structure.probability * np.log(trial / dense.s)).sum()
    assert_allclose(newton.merit_change(work, 1e6), (rise - 1e6 * barrier, slope))


@pytest.mark.parametrize(
    ("name", "system"), [("furnas 13", "tridiagonal"), ("brazil 9", "block"), ("brazil 9", "by basin")]
)
def test_an_indefinite_matrix_is_refused(name, system):
    newton = after_two_steps(problem_named(name), system)
    newton.condense(newton.work, 1.0)
    assert newton.factorize(0.0)
    newton.work.system.M_rr[-1, 8] = -1e9
    assert not newton.factorize(0.0)


def test_a_factorization_cut_into_calls_is_the_same(monkeypatch):
    problem = ltgs.load("grande", months=20)
    whole = ltgs.solve(problem).objective
    monkeypatch.setattr(block_cholesky, "_FLOPS_PER_CALL", 1000)
    assert ltgs.solve(problem).objective == whole


OTHER_TILES = """
import sys, numba, pytest
import ltgs._jit, ltgs.solvers.newton.loop, ltgs.solvers.newton.start, ltgs.solvers.newton.loading
from ltgs.solvers.newton.supply import quadratic_cost, thermal_grid

# The kernels so far use no tiles, and come from the usual cache. Those of linalg/ are compiled afresh.
ltgs._jit.compile_kernels()
assert "ltgs.solvers.newton.linalg.tiles" not in sys.modules
ltgs._jit.TILE_ROWS = ltgs._jit.record_types.TILE_ROWS = int(sys.argv[1])
numba.config.CACHE_DIR = sys.argv[2]
sys.exit(pytest.main([sys.argv[3], "-q", "-p", "no:cacheprovider", "-k", "newton_step and not tridiagonal"]))
"""


def test_the_tiles_of_other_processors(tmp_path):
    command = [sys.executable, "-c", OTHER_TILES, str(4 if TILE_ROWS == 8 else 8), tmp_path, __file__]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert {path.name.partition(".")[0] for path in tmp_path.rglob("*.nbc")} == {
        "block_cholesky",
        "woodbury",
        "branch_steps",
    }


@pytest.mark.parametrize("kind", KINDS.values())
def test_every_method_of_a_constraint_is_a_hook(kind):
    """A method with a misspelt name would never be called."""
    assert {name for name, member in vars(kind).items() if callable(member)} <= set(vars(Constraint))
