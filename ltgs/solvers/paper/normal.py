"""Section 4.2: solving the normal equations (11), whose matrix Φ = A D⁻¹ Aᵗ is block tridiagonal."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsyrk, dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf, dpotrs
from scipy.sparse.linalg import SuperLU, splu

from ltgs.model.production import Array
from ltgs.solvers.paper.form import Form
from ltgs.solvers.paper.options import Options

Solver = Callable[[Array], Array]

_LIFTS = (1e-14, 1e-11, 1e-8)


def factorize(form: Form, inverse: Array, options: Options) -> Solver:
    """The function b ↦ Φ⁻¹b, from the blocks of D⁻¹. Raises LinAlgError if Φ is numerically singular."""
    factor = {"block": _block_cholesky, "sparse": _sparse_lu, "dense": _dense_cholesky}[options.factorization]
    for lift in (0.0, *_LIFTS) if options.regularize else (0.0,):
        if solver := factor(form, inverse, lift):
            return solver
    raise np.linalg.LinAlgError("the normal equations are numerically singular")


def _blocks(form: Form, inverse: Array, lift: float) -> tuple[Array, Array]:
    """Φ_t and C_t, each in Fortran order. Month t of Ax is B_t (r_t - r_t-1) + M (q_t + v_t)."""
    plants, B = form.problem.plants, form.unit / form.problem.hm3_per_m3s[:, None]
    rr, ru, uu = inverse[0, 0], inverse[0, 1:].sum(axis=0), inverse[1:, 1:].sum(axis=(0, 1))
    own, above = np.arange(len(plants)), np.flatnonzero(plants.downstream >= 0)
    below = plants.downstream[above]

    diagonal = B * (B * rr + 2 * ru) + (abs(plants.incidence) @ uu.T).T
    diagonal[1:] += B[1:] ** 2 * rr[:-1]
    phi, C = (np.zeros((count, len(own), len(own))).swapaxes(1, 2) for count in (len(B), len(B) - 1))
    phi[:, own, own] = diagonal * (1 + lift)
    phi[:, above, below] = phi[:, below, above] = -(uu + B * ru)[:, above]
    C[:, own, own] = -B[1:] * (B * rr + ru)[:-1]
    C[:, above, below] = B[1:] * ru[:-1, above]
    return phi, C


def _block_cholesky(form: Form, inverse: Array, lift: float) -> Solver | None:
    L, Ln = (list(blocks) for blocks in _blocks(form, inverse, lift))  # each is overwritten by its factor
    for t in range(len(L)):
        if t:
            Ln[t - 1] = dtrsm(1.0, L[t - 1], Ln[t - 1], side=1, lower=1, trans_a=1, overwrite_b=1)
            L[t] = dsyrk(-1.0, Ln[t - 1], beta=1.0, c=L[t], lower=1, overwrite_c=1)
        L[t], failed = dpotrf(L[t], lower=1, clean=0, overwrite_a=1)
        if failed:
            return None

    def solve(b: Array) -> Array:
        x = list(b.reshape(len(L), -1))
        for t in range(len(L)):
            x[t] = dtrsv(L[t], x[t] - Ln[t - 1] @ x[t - 1] if t else x[t], lower=1)
        for t in reversed(range(len(L))):
            x[t] = dtrsv(L[t], x[t] - x[t + 1] @ Ln[t] if t < len(Ln) else x[t], lower=1, trans=1)
        return np.concatenate(x)

    return solve


def generic_phi(form: Form, inverse: Array, lift: float) -> sparse.csc_array:
    """Φ by sparse products, which know nothing of its blocks."""
    i, j, *place = entries = np.nonzero(inverse)
    position = form.spread(np.arange(form.A.shape[1], dtype=float)).astype(int)
    matrix = sparse.csr_array(
        (inverse[entries], (position[i, *place], position[j, *place])), shape=(form.A.shape[1],) * 2
    )
    phi = form.A @ matrix @ form.At
    return (phi + sparse.diags_array(lift * phi.diagonal())).tocsc()


def superlu(phi: sparse.csc_array) -> SuperLU:
    return splu(phi, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _sparse_lu(form: Form, inverse: Array, lift: float) -> Solver | None:
    try:
        return superlu(generic_phi(form, inverse, lift)).solve
    except RuntimeError:
        return None


def _dense_cholesky(form: Form, inverse: Array, lift: float) -> Solver | None:
    L, failed = dpotrf(generic_phi(form, inverse, lift).toarray("F"), lower=1, clean=0, overwrite_a=1)
    return None if failed else lambda b: dpotrs(L, b, lower=1)[0]
