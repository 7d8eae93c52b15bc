"""The derivatives against finite differences, and the direction against dense algebra."""

from dataclasses import replace

import numpy as np
import pytest

import ltgs
from ltgs.solvers.paper import normal_equations, objective
from ltgs.solvers.paper.curvature import corrected, diagonal_blocks, inverse_of_d
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import Point, StandardForm
from ltgs.solvers.paper.start import starting_point
from ltgs.solvers.paper.table1 import Iteration, step_lengths


@pytest.fixture(scope="module", params=[Options(), Options(storage_unit="m3s-month", cost_scale=0.5)])
def form(request):
    problem = ltgs.load("grande", start="1952-05", months=3)
    return StandardForm(
        problem.replace(hm3_per_m3s=[2.7, 2.4, 2.6], demand_mw=[8000, 3000, 4500], cost=(0.04, 30)),
        request.param,
    )


@pytest.fixture
def point(form):
    rng, count = np.random.default_rng(0), form.A.shape[1]
    s, x = form.upper * rng.uniform(0.2, 0.8, (2, len(form.upper)))
    x = np.r_[x, rng.uniform(10, 200, count - len(x))]
    return Point(x, s, rng.normal(size=len(form.b)), rng.uniform(1, 9, count), rng.uniform(1, 9, len(s)))


def dense(form, blocks):
    columns = [np.einsum("ijtn,jtn->itn", blocks, form.spread(e))[form.free] for e in np.eye(form.A.shape[1])]
    return np.array(columns)


def differences(function, x, h=1e-2):
    return np.array([(function(x + e) - function(x - e)) / (2 * h) for e in h * np.eye(len(x))])


@pytest.mark.parametrize("rounding", [0.0, 1e4])
def test_derivatives_match_finite_differences(form, point, rounding):
    gradient, H = objective.derivatives(form, point.x, True, rounding)
    assert gradient == pytest.approx(differences(lambda x: objective.f(form, x, rounding), point.x), abs=1e-6)
    true = differences(lambda x: objective.derivatives(form, x, False, rounding)[0], point.x)
    pattern = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])[:, :, None, None] * np.ones(H.shape)
    assert dense(form, H) == pytest.approx(true * dense(form, pattern), abs=1e-8)


def test_rounding_adds_no_more_than_its_allowance(form, point):
    exact = ltgs.evaluate(form.problem, *form.schedule(point.x)).objective
    exact *= form.cost.linear / form.problem.cost.linear
    assert objective.f(form, point.x) == pytest.approx(exact)
    assert exact < objective.f(form, point.x, 1e4) <= exact + 1e4


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("shift", [0.02, 1.02, 3]), ("absolute", [2, 1, 3]), ("uniform", [0.02, 1.02, 5.02])],
)
def test_rules_for_negative_eigenvalues(rule, expected):
    assert corrected(np.array([-2.0, -1.0, 3.0]), rule) == pytest.approx(expected)
    assert corrected(np.array([1.0, 3.0]), rule) == pytest.approx([1, 3])


@pytest.mark.parametrize("factorization", ["block", "sparse", "dense"])
@pytest.mark.parametrize("hessian", ["diagonal", "full"])
def test_direction_solves_system_10(form, point, hessian, factorization):
    options = Options(hessian=hessian, factorization=factorization, curvature="absolute")
    iteration, (x, s, _, z, w), mu = Iteration(form, point, options), point, 7.0
    eigenvalues, vectors = np.linalg.eigh(dense(form, iteration.H))
    H, A = vectors * np.abs(eigenvalues) @ vectors.T, form.A.toarray()
    new = point.moved(d := iteration.direction(mu, mu), 1, 1)
    assert iteration.c + H @ d.x - A.T @ new.y + form.padded(new.w) - new.z == pytest.approx(0, abs=1e-6)
    assert A @ new.x == pytest.approx(form.b, abs=1e-6)
    assert new.x[form.bounded] + new.s == pytest.approx(form.upper)
    assert s * new.w + w * d.s == pytest.approx(mu)
    assert x * new.z + z * d.x == pytest.approx(mu)


@pytest.mark.parametrize("factorization", ["block", "sparse", "dense"])
def test_regularization_rescues_a_singular_matrix(form, factorization):
    entries = np.zeros(form.free.shape)
    entries[2] = np.where(form.problem.plants.downstream >= 0, 1.0, 0.0)  # no way out at the river's mouth
    inverse, options = diagonal_blocks(entries), Options(factorization=factorization)
    with pytest.raises(np.linalg.LinAlgError):
        normal_equations.factorize(form, inverse, replace(options, regularize=False))
    phi = form.A @ dense(form, inverse) @ form.At
    b = phi @ np.arange(len(form.b))
    assert phi @ normal_equations.factorize(form, inverse, options)(b) == pytest.approx(b, abs=1e-6)


def test_full_d_equals_diagonal_d_when_h_is_diagonal(form, point):
    _, H = objective.derivatives(form, point.x, full=False)
    full, diagonal = (inverse_of_d(form, H, point.z, Options(hessian=h)) for h in ("full", "diagonal"))
    assert full == pytest.approx(diagonal)


def test_start_is_section_4_4(form):
    x, s, y, z, w = starting_point(form, Options())
    least_norm = np.linalg.pinv(form.A.toarray()) @ form.b
    floor = max(-least_norm.min(), 100, np.linalg.norm(form.b) / 100)
    c, _ = objective.derivatives(form, x, full=False)
    assert x == pytest.approx(np.maximum(least_norm, floor))
    assert s == pytest.approx(np.maximum(form.upper - x[form.bounded], floor))
    assert z[form.bounded] - w == pytest.approx(c[form.bounded])
    assert z.min() == pytest.approx(1 + 10 * np.linalg.norm(c))
    assert not y.any()


def test_steps_stop_short_of_the_boundary_and_never_exceed_one(point):
    delta = point._replace(x=-2 * point.x, z=-0.1 * point.z)
    assert step_lengths(point, delta, 0.995) == pytest.approx((0.4975, 1))
