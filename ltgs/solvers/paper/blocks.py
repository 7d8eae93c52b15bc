"""Eigendecompositions and inverses of many symmetric 3x3 blocks at once.

With `hessian=full`, the paper's matrix D (the Hessian plus the barrier terms) has one block for each plant
and month, over its storage, discharge and spill. `curvature` calls these functions to invert D.

An array of blocks has the shape (3, 3, months, plants). NumPy's `eigh` and `inv` call LAPACK once per
block, and at this size a call costs more than its arithmetic.
"""

import numpy as np

from ltgs.model.production import Array

_MIN_JACOBI_BLOCKS = 300  # with fewer blocks `eigh` is faster, because of NumPy's overhead per operation
_EPSILON = np.finfo(float).eps
_TINY = 1e-300  # avoids 0/0 in a diagonal block; entries below its square root count as zero
_MAX_SWEEPS = 20  # of three Jacobi rotations each; convergence is quadratic, and four are usually enough


def eigendecomposition(H: Array) -> tuple[Array, Array]:
    """Return the eigenvalues and eigenvectors of symmetric blocks with H[0, 2] = 0.

    The eigenvalues have the shape (3, months, plants) and come in no particular order. `vectors[k]`, of
    that same shape, is the unit eigenvector of `eigenvalues[k]`.
    """
    if H[0, 0].size >= _MIN_JACOBI_BLOCKS:
        return jacobi(H)
    eigenvalues, vectors = np.linalg.eigh(H.transpose(2, 3, 0, 1))
    return eigenvalues.transpose(2, 0, 1), vectors.transpose(3, 2, 0, 1)


def jacobi(H: Array) -> tuple[Array, Array]:
    """Compute `eigendecomposition` by the cyclic Jacobi method.

    Unlike the closed form for the roots of a cubic, it stays accurate for repeated eigenvalues and for
    rows of very different scales.

    Each rotation turns the left matrix into the middle one, whose rows and columns are then renumbered
    so that the next rotation finds the same pattern:

        a x 0        a' 0  y'        b' x' 0
        x b y        0  b' x'        x' c  y'
        0 y c        y' x' c         0  y' a'
    """
    a, b, c, x, y = H[0, 0], H[1, 1], H[2, 2], H[0, 1], H[1, 2]
    u, v, w = np.eye(3)[:, :, None, None] * np.ones(a.shape)  # the vectors that belong to a, b and c
    for _ in range(_MAX_SWEEPS):
        if _negligible(x, a, b) and _negligible(y, b, c):
            break
        for _ in range(3):
            half = (b - a) / 2
            tan = x / (half + np.copysign(np.sqrt(half * half + x * x + _TINY), half))
            cos = 1 / np.sqrt(1 + tan * tan)
            sin, change = tan * cos, tan * x
            a, b, c, x, y = b + change, c, a - change, cos * y, -sin * y
            u, v, w = sin * u + cos * v, w, cos * u - sin * v
    return np.array((a, b, c)), np.array((u, v, w))


def _negligible(entry: Array, left: Array, right: Array) -> bool:
    """Return whether, in every block, `entry` is negligible compared with its two diagonal entries."""
    return bool((entry * entry <= _EPSILON**2 * np.abs(left * right) + _TINY).all())


def inverse_of_sum(S: Array, diagonal: Array) -> Array:
    """Return the blocks of (S + diag(diagonal))⁻¹, from the factorization L diag(d) Lᵗ.

    The blocks S are positive semidefinite, and `diagonal` is positive, in the shape (3, months, plants).
    Each pivot d[k] is then at least `diagonal[k]`. Enforcing that bound keeps the inverse positive
    definite where S is singular and rounding would leave a zero or negative pivot.
    """
    d0 = S[0, 0] + diagonal[0]
    l10, l20 = S[1, 0] / d0, S[2, 0] / d0
    d1 = np.maximum(S[1, 1] - l10 * S[1, 0], 0) + diagonal[1]
    reduced = S[2, 1] - l20 * S[1, 0]
    l21 = reduced / d1
    d2 = np.maximum(S[2, 2] - l20 * S[2, 0] - l21 * reduced, 0) + diagonal[2]

    # The inverse X solves Lᵗ X = diag(d)⁻¹ L⁻¹, whose right side is lower triangular.
    X = np.empty(S.shape)
    X[2, 2] = 1 / d2
    X[1, 2] = X[2, 1] = -l21 * X[2, 2]
    X[0, 2] = X[2, 0] = -l10 * X[1, 2] - l20 * X[2, 2]
    X[1, 1] = 1 / d1 - l21 * X[2, 1]
    X[0, 1] = X[1, 0] = -l10 * X[1, 1] - l20 * X[2, 1]
    X[0, 0] = 1 / d0 - l10 * X[1, 0] - l20 * X[2, 0]
    return X
