"""Each kernel against a dense NumPy statement of the same algebra."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ltgs
from ltgs.model.production import derivatives, marginal_cost
from ltgs.solvers.newton import blocks, direction, iterate, tiles
from ltgs.solvers.newton import layout as at
from ltgs.solvers.newton.loop import Newton


@numba.njit
def cholesky_solve(matrix, x):
    definite = tiles.factor_panel(matrix, len(matrix))
    tiles.forward(matrix, len(matrix), x, 0)
    tiles.backward(matrix, len(matrix), x, 0)
    return definite


@pytest.mark.parametrize("size", [8, 40])
def test_tiles_solve_a_definite_system_and_refuse_an_indefinite_one(size):
    random = np.random.default_rng(size)
    root, right = random.normal(size=(size, 2 * size)), random.normal(size=(1, size))
    matrix, x = root @ root.T, right.copy()
    assert cholesky_solve(matrix.copy(), x)
    assert_allclose(x[0], np.linalg.solve(matrix, right[0]), rtol=1e-9)
    assert not cholesky_solve(matrix - 1.01 * np.linalg.eigvalsh(matrix)[0] * np.eye(size), x)


def dense_newton_step(problem, work, mu):
    """The steps of every slack and multiplier, from the unreduced system in (r, q, thermal)."""
    plants, months, river = problem.plants, problem.months, at.river_of(problem.plants)
    count, stores = len(plants), len(river.plant)
    unit = np.eye((stores + count + 1) * months).reshape(stores + count + 1, months, -1)
    closing, d_q, d_thermal = unit[:stores], unit[stores:-1], unit[-1]
    opening = np.concatenate([0 * closing[:, :1], closing[:, :-1]], axis=1)
    upstream = np.linalg.inv(plants.incidence.toarray())[np.ix_(river.order, river.order[river.plant])]
    d_u = np.einsum("ij,jtx->itx", upstream, (opening - closing) / problem.hm3_per_m3s[:, None])
    d_r = np.zeros_like(d_u)
    d_r[river.plant] = (opening + closing) / 2

    s, z, storage = work.pair[at.S], work.pair[at.Z], work.reservoir[at.STORAGE]
    r = np.tile(plants.storage_max_hm3[river.order, None], months)
    r[river.plant] = (storage[:, 1:] + storage[:, :-1]) / 2
    q = s[: 3 * count : 3]
    u = problem.natural_inflow_m3s.T[river.order] - upstream @ np.diff(storage) / problem.hm3_per_m3s
    back = np.argsort(river.order)
    h = derivatives(plants.curves, r[back].T, q[back].T, u[back].T)
    h = type(h)(*(part.T[river.order] for part in h))

    d_hydro = (h.r[..., None] * d_r + h.q[..., None] * d_q + h.u[..., None] * d_u).sum(axis=0)
    rows = [
        np.stack([d_q, -d_q, d_u - d_q], 1),
        np.stack([closing, -closing], 1),
        d_thermal,
        d_thermal + d_hydro,
    ]
    jacobian = np.concatenate([part.reshape(-1, unit.shape[-1]) for part in rows])
    residual = np.zeros_like(s)
    residual[2 : 3 * count : 3] = u - q + work.limit[:, [at.SPILL_MARGIN]] - s[2 : 3 * count : 3]

    def curvature(weight, left, right):
        return np.tensordot((z[-1] * weight)[..., None] * left, right, axes=([0, 1], [0, 1]))

    cross = curvature(h.rq, d_r, d_q) + curvature(h.qu, d_q, d_u)
    own = curvature(h.rr, d_r, d_r) + curvature(h.qq, d_q, d_q) + curvature(h.uu, d_u, d_u)
    hessian = 2 * problem.cost.quadratic * d_thermal.T @ d_thermal - own - cross - cross.T
    gradient = marginal_cost(problem.cost, s[-2]) @ d_thermal
    s, z, residual = s.ravel(), z.ravel(), residual.ravel()
    matrix = hessian + jacobian.T @ ((z / s)[:, None] * jacobian)
    ds = jacobian @ np.linalg.solve(matrix, jacobian.T @ ((mu - z * residual) / s) - gradient) + residual
    return ds, (mu - z * ds) / s - z


@pytest.mark.parametrize(("case", "split"), [("furnas", False), ("brazil", False), ("brazil", True)])
def test_the_reduced_step_is_the_newton_step(case, split):
    problem = ltgs.load(case, start="1982-11", months=9)
    problem = problem.replace(
        final_storage_hm3=problem.plants.storage_at(0.5),
        hm3_per_m3s=np.linspace(2.4, 2.7, 9),
        cost=(0.04, 30),
    )
    solver = Newton(problem, None, 1e-8, False)
    solver.run(3, np.inf)
    work, mu = solver.work, 0.3 * solver.gap / solver.pairs
    factor, _ = blocks.allocate(problem.plants, problem.months, split)
    assert (len(factor.groups) > 1) == split
    direction.condense(work, 1.0)
    assert blocks.factor(work, factor, 0.0)
    direction.reduce(work, mu, 0.0)
    blocks.solve(work, factor)
    fall_s, fall_z, *sums = direction.expand(work)

    s, z = work.pair[at.S].ravel(), work.pair[at.Z].ravel()
    ds, dz = dense_newton_step(problem, work, mu)
    assert_allclose(work.pair[at.DS].ravel() / s, ds / s, atol=1e-6)
    assert_allclose(work.pair[at.DZ].ravel() / z, dz / z, atol=1e-6)
    assert_allclose([fall_s, fall_z], [max(-ds / s), max(-dz / z)], rtol=1e-6)
    assert_allclose(sums, [ds @ z, s @ dz, ds @ dz, sum(ds / s)], rtol=1e-6)

    iterate.try_step(work, solver.curves, 0.5 / fall_s)
    assert iterate.barrier_change(work) == pytest.approx(np.log(work.pair[at.TRIAL].ravel() / s).sum())
