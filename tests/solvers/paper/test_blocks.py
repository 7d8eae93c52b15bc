"""The 3x3 algebra of full D against LAPACK, on constructed blocks and on real iterates."""

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ltgs
from ltgs.solvers.paper import blocks, table1
from ltgs.solvers.paper.curvature import corrected, inverse_of_d

# Small whole numbers give zero rows, and repeated and zero eigenvalues.
ENTRY = st.one_of(st.integers(-2, 2).map(float), st.floats(-1, 1))


def powers_of_ten(least, most):
    return st.tuples(*[st.integers(least, most).map(lambda power: 10.0**power)] * 3).map(np.array)


@st.composite
def hessians(draw):
    a, b, c, x, y = draw(st.tuples(*[ENTRY] * 5))
    units = draw(st.just(np.ones(3)) | powers_of_ten(-8, 3))
    scale = draw(st.sampled_from([1, 1e-30, 1e30]))
    return np.array([[a, x, 0], [x, b, y], [0, y, c]]) * np.outer(units, units) * scale


@pytest.fixture(autouse=True)
def strict_arithmetic():
    with np.errstate(all="raise", under="ignore"):
        yield


def assert_close(found, expected, tolerance):
    """Compare positive semidefinite matrices in the last two axes, each entry on the scale of its rows."""
    root = np.sqrt(np.diagonal(expected, axis1=-2, axis2=-1))
    assert (np.abs(found - expected) <= tolerance * root[..., None] * root[..., None, :]).all()


@pytest.mark.parametrize("decompose", [blocks.jacobi, blocks.eigendecomposition])
@settings(max_examples=60)
@given(st.lists(hessians(), min_size=1, max_size=4))
@example([np.zeros((3, 3)), np.eye(3), np.array([[1.0, 1, 0], [1, 1, 0], [0, 0, 2]])])
@example(
    [np.array([[0.0, 1, 0], [1, 0, 1], [0, 1, 0]]), np.array([[1, 1e-9, 0], [1e-9, 1, 1e-9], [0, 1e-9, 1]])]
)
def test_eigendecomposition_matches_lapack(decompose, matrices):
    eigenvalues, vectors = decompose(np.stack(matrices, axis=-1)[..., None])
    for k, H in enumerate(matrices):
        values, rows, error = eigenvalues[:, k, 0], vectors[:, :, k, 0], 1e-14 * np.abs(H).max() + 1e-140
        assert np.sort(values) == pytest.approx(np.linalg.eigvalsh(H), rel=0, abs=error)
        assert rows @ rows.T == pytest.approx(np.eye(3), rel=0, abs=1e-14)
        assert rows.T * values @ rows == pytest.approx(H, rel=0, abs=error)


@given(powers_of_ten(-12, 6))
def test_jacobi_keeps_small_rows_accurate(units):
    H = np.array([[2, 1, 0], [1, 3, -1], [0, -1, 2]]) * np.outer(units, units)
    values, rows = (part[..., 0, 0] for part in blocks.jacobi(H[..., None, None]))
    assert_close(rows.T * values @ rows, H, 1e-14)


@given(st.tuples(*[ENTRY] * 9), powers_of_ten(-8, 3), powers_of_ten(-3, 20))
def test_inverse_matches_lapack(entries, units, barrier):
    factor, scale = np.reshape(entries, (3, 3)), np.outer(units, units)
    S = factor @ factor.T
    found = blocks.inverse_of_sum((S * scale)[..., None, None], (barrier * units**2)[:, None, None])
    assert_close(found[..., 0, 0], np.linalg.inv(S + np.diag(barrier)) / scale, 1e-10)


@given(st.tuples(*[st.floats(0.1, 10)] * 3))
def test_inverse_stays_positive_where_the_barrier_is_lost_in_rounding(vector):
    S = np.outer(vector, vector)[..., None, None]
    assert (np.diagonal(blocks.inverse_of_sum(S, np.full((3, 1, 1), 1e-20))) > 0).all()


# 6 and 24 months are on either side of the number of blocks that selects Jacobi's method.
@pytest.mark.parametrize(
    ("rule", "unit", "months"),
    [
        ("shift", "m3", 6),
        ("absolute", "hm3", 6),
        ("shift", "hm3", 24),
        ("absolute", "m3", 24),
        ("uniform", "m3", 24),
    ],
)
def test_inverse_of_d_matches_lapack_on_real_iterates(rule, unit, months, monkeypatch):
    calls = []
    monkeypatch.setattr(table1, "inverse_of_d", lambda *given: calls.append(given) or inverse_of_d(*given))
    problem = ltgs.load("grande", start="1952-05", months=months)
    ltgs.solve(problem, "ipm-full", curvature=rule, storage_unit=unit, max_iterations=30)
    assert len(calls) > 10
    for form, H, barrier, options in calls:
        assert not form.free.all()
        kept = (form.free & form.free[:, None]).transpose(2, 3, 0, 1)
        values, vectors = np.linalg.eigh(H.transpose(2, 3, 0, 1))
        convex = vectors * corrected(values, rule)[..., None, :] @ vectors.mT
        diagonal = (form.spread(barrier) + ~form.free).transpose(1, 2, 0)
        expected = np.linalg.inv(convex * kept + diagonal[..., None] * np.eye(3)) * kept
        assert_close(inverse_of_d(form, H, barrier, options).transpose(2, 3, 0, 1), expected, 1e-6)
