"""Each kernel against a dense NumPy statement of the same algebra."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ltgs
from bench.random_systems import random_problem
from ltgs.model.production import derivatives, marginal_cost, monthly_cost
from ltgs.solvers.newton import cholesky, direction, iterate, start
from ltgs.solvers.newton.compiled import ROWS
from ltgs.solvers.newton.envelope import envelope_of
from ltgs.solvers.newton.loading import arranged, workspace
from ltgs.solvers.newton.loop import Newton
from ltgs.solvers.newton.river import river_of
from ltgs.solvers.newton.tridiagonal import Tridiagonal
from ltgs.solvers.newton.woodbury import Woodbury
from ltgs.solvers.newton.work import MARGIN

SYSTEMS = {
    "tridiagonal": lambda work, river: Tridiagonal(work),
    "folded": lambda work, river: cholesky.Cholesky(work, envelope_of(river, work.months, False)),
    "by basin": lambda work, river: Woodbury(work, envelope_of(river, work.months, True)),
}


def problem_named(name):
    if isinstance(name, int):
        return random_problem(name, max_plants=30, max_months=18)
    case, months = name.split()
    problem = ltgs.load(case, start="1982-11", months=int(months))
    return problem.replace(
        final_storage_hm3=problem.plants.storage_at(0.5),
        hm3_per_m3s=np.linspace(2.4, 2.7, problem.months),
        cost=(0.04, 30),
    )


def after_two_steps(problem, system="folded"):
    plants = arranged(problem.plants)
    work = workspace(problem, plants)
    first = start.Start(problem.plants.storage_at(0.7), inset=0.1, gap=100.0)
    newton = Newton(work, SYSTEMS[system](work, plants.river), 1e-8)
    newton.run(start.place(work, plants.stores, first), 2, 0.0, np.inf)
    return newton


class Dense:
    """The unreduced problem in (r, q, x, g) at the iterate. Each `d_` is a Jacobian."""

    def __init__(self, problem, work):
        plants, months, river = problem.plants, problem.months, river_of(problem.plants)
        self.s, self.z = s, z = work.s[:, :months].copy(), work.z[:, :months].copy()
        unit = np.eye((work.reservoirs + work.plants + work.kinks + 1) * months)
        rows = unit.reshape(-1, months, len(unit))
        d_close, d_q, d_x, (d_g,) = np.split(rows, np.cumsum([work.reservoirs, work.plants, work.kinks]))
        d_open = np.concatenate([0 * d_close[:, :1], d_close[:, :-1]], axis=1)
        upstream = np.linalg.inv(plants.incidence.toarray())[np.ix_(river.order, river.order[river.plant])]
        d_u = np.einsum("ij,jtx->itx", upstream, (d_open - d_close) / problem.hm3_per_m3s[:, None])
        d_r = np.zeros_like(d_u)
        d_r[river.plant] = (d_open + d_close) / 2

        r = np.tile(plants.storage_max_hm3[river.order, None], months + 1)
        r[:, 0] = problem.initial_storage_hm3[river.order]
        r[river.plant, 1:] -= s[work.r_upper :][: work.reservoirs]
        q = work.q_min[:, None] + s[work.q_lower :][: work.plants]
        u = (
            problem.natural_inflow_m3s.T[river.order]
            - upstream @ np.diff(r[river.plant]) / problem.hm3_per_m3s
        )
        h = derivatives(plants.curves, *(x[river.place].T for x in ((r[:, 1:] + r[:, :-1]) / 2, q, u)))
        h = type(h)(*(part.T[river.order] for part in h))
        self.hydro_mw = h.h.sum(axis=0)

        # At a kink, H and its curvature see x follow u by the share λ. The gradient sees x itself.
        kinked = np.argsort(work.kink)[work.plants - work.kinks :]
        held = plants.curves.tailrace_max_flow_m3s[river.order[kinked], None]
        w_lower, w_beyond = ((z / s)[first:][: work.kinks] for first in (work.x_lower, work.x_beyond))
        share, slope = w_beyond / (w_lower + w_beyond), work.kink_slope[:, None]
        h.qu[kinked] += slope * ((u[kinked] >= held) - share)
        h.u[kinked] += slope * q[kinked] * ((u[kinked] >= held) - share)
        d_H = (h.r[..., None] * d_r + h.q[..., None] * d_q + h.u[..., None] * d_u).sum(axis=0)
        d_H_by_x = ((slope * q[kinked])[..., None] * (share[..., None] * d_u[kinked] - d_x)).sum(axis=0)

        kinds = {"q_lower": d_q, "q_upper": -d_q, "spill": d_u - d_q, "r_lower": d_close, "r_upper": -d_close}
        kinds |= {"x_lower": d_x, "x_beyond": d_x - d_u[kinked], "thermal": [d_g], "surplus": [d_g + d_H]}
        d_c = np.zeros((*s.shape, len(unit)))
        for kind, part in kinds.items():
            d_c[getattr(work, kind) :][: len(part)] = part
        self.d_c = d_c.reshape(-1, len(unit))
        d_c = d_c.copy()
        d_c[work.surplus] += d_H_by_x
        self.d_c_in_gradient = d_c.reshape(-1, len(unit))
        self.p, v = np.zeros_like(s), slice(work.spill, work.spill + work.plants)
        self.p[v] = u - q + MARGIN * work.flow_scale[:, None] - s[v]

        def curvature(weight, left, right):
            return np.tensordot((z[work.surplus] * weight)[..., None] * left, right, axes=([0, 1], [0, 1]))

        cross = curvature(h.rq, d_r, d_q) + curvature(h.qu, d_q, d_u)
        own = curvature(h.rr, d_r, d_r) + curvature(h.qq, d_q, d_q) + curvature(h.uu, d_u, d_u)
        self.hessian = 2 * problem.cost.quadratic * d_g.T @ d_g - own - cross - cross.T
        self.gradient = marginal_cost(problem.cost, s[work.thermal]) @ d_g
        scale = np.repeat(work.flow_scale[:, None], months, axis=1)
        r_range = s[work.r_lower :][: work.reservoirs] + s[work.r_upper :][: work.reservoirs]
        q_range = np.minimum((work.q_max - work.q_min)[:, None], scale)
        self.ranges = np.concatenate([r_range, q_range, scale[kinked], s[work.thermal, None]]).ravel()

    def step(self, aim):
        s, z, p, left = self.s.ravel(), self.z.ravel(), self.p.ravel(), self.d_c_in_gradient.T
        matrix = self.hessian + left @ ((z / s)[:, None] * self.d_c)
        ds = self.d_c @ np.linalg.solve(matrix, left @ ((aim.ravel() - z * p) / s) - self.gradient) + p
        return ds.reshape(self.s.shape), ((aim.ravel() - z * ds) / s - z).reshape(self.s.shape)


KINKED, NO_RESERVOIR = 28, 186  # seeds
RIVERS = ["brazil 9", "grande 16", "grande 1", KINKED, *range(4)]


@pytest.mark.parametrize(
    ("name", "system"),
    [
        *((f"furnas {months}", "tridiagonal") for months in (1, 8, 13)),
        *((name, system) for name in RIVERS for system in ("folded", "by basin")),
        (NO_RESERVOIR, "folded"),
    ],
)
def test_the_reduced_step_is_the_newton_step(name, system):
    problem = problem_named(name)
    newton = after_two_steps(problem, system)
    work, dense, months = newton.work, Dense(problem, newton.work), problem.months
    assert (work.kinks > 0, work.reservoirs == 0) >= (name == KINKED, name == NO_RESERVOIR)
    mu, s, z = 0.3 * newton.gap / dense.s.size, dense.s, dense.z
    aim = mu - 0.5 * (work.ds * work.dz)[:, :months]
    direction.condense(work, 1.0)
    assert newton.system.factorize(0.0)
    found = newton._direction(mu, second_order=0.5)

    ds, dz = dense.step(aim)
    assert_allclose(work.ds[:, :months] / s, ds / s, atol=1e-5)
    assert_allclose(work.dz[:, :months] / z, dz / z, atol=1e-5)
    sums = (
        np.max(-ds / s, initial=0),
        np.max(-dz / z, initial=0),
        np.sum(ds * z),
        np.sum(ds * dz),
        np.sum(ds / s),
    )
    assert_allclose(found, sums, rtol=1e-4)


@pytest.mark.parametrize("name", RIVERS)
def test_the_measures_of_an_iterate(name):
    problem = problem_named(name)
    newton = after_two_steps(problem)
    work, dense = newton.work, Dense(problem, newton.work)
    s, z = dense.s, dense.z
    assert newton.gap == pytest.approx((s * z).sum())
    residual = dense.gradient - z.ravel() @ dense.d_c_in_gradient
    assert newton.dual == pytest.approx(abs(residual) @ dense.ranges)
    worst = (abs(dense.p[work.spill :][: work.plants]).sum(axis=1) / work.flow_scale).max()
    assert newton.primal == pytest.approx(worst, abs=1e-12)
    assert_allclose(s[work.thermal] - s[work.surplus], problem.demand_mw - dense.hydro_mw)
    thermal = np.maximum(problem.demand_mw - dense.hydro_mw, 0)
    assert newton.cost == pytest.approx(monthly_cost(problem.cost, thermal).sum())


def test_the_change_in_the_barrier_function():
    problem = ltgs.load("brazil")
    work = after_two_steps(problem).work
    work.trial = work.s * 10 ** np.random.default_rng(0).uniform(-3, 1, work.s.shape)
    s, trial, ds = (x[:, : work.months] for x in (work.s, work.trial, work.ds))
    rise = monthly_cost(problem.cost, trial[work.thermal]) - monthly_cost(problem.cost, s[work.thermal])
    slope = marginal_cost(problem.cost, s[work.thermal]) @ ds[work.thermal]
    assert_allclose(iterate.merit_change(work, 1e6), (rise.sum() - 1e6 * np.log(trial / s).sum(), slope))


@pytest.mark.parametrize(
    ("name", "system"), [("furnas 13", "tridiagonal"), ("brazil 9", "folded"), ("brazil 9", "by basin")]
)
def test_an_indefinite_matrix_is_refused(name, system):
    newton = after_two_steps(problem_named(name), system)
    direction.condense(newton.work, 1.0)
    assert newton.system.factorize(0.0)
    newton.work.M_rr[-1, 8] = -1e9
    assert not newton.system.factorize(0.0)


def test_a_factorization_cut_into_calls_is_the_same(monkeypatch):
    problem = ltgs.load("grande", months=20)
    whole = ltgs.solve(problem).objective
    monkeypatch.setattr(cholesky, "_FLOPS_PER_CALL", 1000)
    assert ltgs.solve(problem).objective == whole


def test_the_tiles_of_other_processors(tmp_path):
    script = (
        "import sys, pytest; from ltgs.solvers.newton import compiled;"
        f"compiled.ROWS = compiled.records.ROWS = {4 if ROWS == 8 else 8};"
        f"sys.exit(pytest.main([{__file__!r}, '-q', '-p', 'no:cacheprovider', '-k', 'newton_step']))"
    )
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout
