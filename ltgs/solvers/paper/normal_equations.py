"""Section 4.2 of the paper: solve the normal equations (11), Φ Δy = b, where Φ = A D⁻¹ Aᵗ.

A is the matrix of the water balance, and D is the Hessian plus the barrier terms. D⁻¹ comes as `d_inverse`,
a 3x3 block per month and plant: (3, 3, months, plants). Φ has a row per month and plant. It is block
tridiagonal, since storage links each month only to the next.

The paper uses the block Cholesky factorization. The sparse and dense factorizations are for comparison.
Each of the three multiplies Φ's diagonal by 1 + `regularization`. It returns the function b ↦ Φ⁻¹b, or None
if Φ is singular.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dsyrk, dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf, dpotrs
from scipy.sparse.linalg import SuperLU, splu

from ltgs.model.production import Array
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import StandardForm

Solver = Callable[[Array], Array]

_REGULARIZATIONS = (0.0, 1e-14, 1e-11, 1e-8)  # tried in turn


def factorize(form: StandardForm, d_inverse: Array, options: Options) -> Solver:
    """Return the function b ↦ Φ⁻¹b. Raise `LinAlgError` if Φ is numerically singular."""
    factor = {"block": _block_cholesky, "sparse": _sparse_lu, "dense": _dense_cholesky}[options.factorization]
    for regularization in _REGULARIZATIONS if options.regularize else (0.0,):
        if solver := factor(form, d_inverse, regularization):
            return solver
    raise np.linalg.LinAlgError("the normal equations are numerically singular")


def _phi_blocks(form: StandardForm, d_inverse: Array, regularization: float) -> tuple[Array, Array]:
    """Return Φ's diagonal blocks (months, plants, plants), and the months - 1 blocks C below them.

    Each block is in Fortran order, for LAPACK. Month t of Ax is B_t (r_t - r_t-1) + M (q_t + v_t), where B_t
    converts storage r to a flow, and M is the incidence matrix of the rivers. Discharge q and spill v appear
    only as the release u = q + v, so D⁻¹ is summed into its terms `rr`, `ru` and `uu`.
    """
    plants, months = form.problem.plants, form.problem.stage_count
    B = form.unit / form.problem.hm3_per_m3s[:, None]
    rr, ru, uu = d_inverse[0, 0], d_inverse[0, 1:].sum(axis=0), d_inverse[1:, 1:].sum(axis=(0, 1))
    each_plant = np.arange(len(plants))
    upstream = np.flatnonzero(plants.downstream >= 0)  # the plants that release into another
    downstream = plants.downstream[upstream]

    diagonal = B * (B * rr + 2 * ru) + (abs(plants.incidence) @ uu.T).T
    diagonal[1:] += B[1:] ** 2 * rr[:-1]
    phi = np.zeros((months, len(plants), len(plants))).swapaxes(1, 2)
    phi[:, each_plant, each_plant] = diagonal * (1 + regularization)
    phi[:, upstream, downstream] = phi[:, downstream, upstream] = -(uu + B * ru)[:, upstream]
    C = np.zeros((months - 1, len(plants), len(plants))).swapaxes(1, 2)
    C[:, each_plant, each_plant] = -B[1:] * (B * rr + ru)[:-1]
    C[:, upstream, downstream] = B[1:] * ru[:-1, upstream]
    return phi, C


def _block_cholesky(form: StandardForm, d_inverse: Array, regularization: float) -> Solver | None:
    """Overwrite Φ's blocks, month by month, with those of its factor: `L` on the diagonal, and `L_below`."""
    phi, C = _phi_blocks(form, d_inverse, regularization)
    L, L_below = list(phi), list(C)
    for t in range(len(L)):
        if t:  # L_below = C L⁻ᵗ with the previous month's L; then subtract L_below L_belowᵗ from this block
            L_below[t - 1] = dtrsm(1.0, L[t - 1], L_below[t - 1], side=1, lower=1, trans_a=1, overwrite_b=1)
            L[t] = dsyrk(-1.0, L_below[t - 1], beta=1.0, c=L[t], lower=1, overwrite_c=1)
        L[t], failed = dpotrf(L[t], lower=1, clean=0, overwrite_a=1)
        if failed:
            return None

    def solve(b: Array) -> Array:
        x = list(b.reshape(len(L), -1))
        for t in range(len(L)):  # forward substitution
            right = x[t] - L_below[t - 1] @ x[t - 1] if t else x[t]
            x[t] = dtrsv(L[t], right, lower=1)
        for t in reversed(range(len(L))):  # back substitution
            right = x[t] - x[t + 1] @ L_below[t] if t < len(L_below) else x[t]
            x[t] = dtrsv(L[t], right, lower=1, trans=1)
        return np.concatenate(x)

    return solve


def generic_phi(form: StandardForm, d_inverse: Array, regularization: float) -> sparse.csc_array:
    """Form Φ by general sparse products, without using its block structure."""
    size = form.A.shape[1]
    position_in_x = form.spread(np.arange(size, dtype=float)).astype(int)
    i, j, month, plant = np.nonzero(d_inverse)
    rows, columns = position_in_x[i, month, plant], position_in_x[j, month, plant]
    matrix = sparse.csr_array((d_inverse[i, j, month, plant], (rows, columns)), shape=(size, size))
    phi = form.A @ matrix @ form.At
    return (phi + sparse.diags_array(regularization * phi.diagonal())).tocsc()


def superlu(phi: sparse.csc_array) -> SuperLU:
    """Factorize a symmetric matrix, with minimum-degree ordering and pivots on the diagonal."""
    return splu(phi, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


def _sparse_lu(form: StandardForm, d_inverse: Array, regularization: float) -> Solver | None:
    try:
        return superlu(generic_phi(form, d_inverse, regularization)).solve
    except RuntimeError:
        return None


def _dense_cholesky(form: StandardForm, d_inverse: Array, regularization: float) -> Solver | None:
    L, failed = dpotrf(
        generic_phi(form, d_inverse, regularization).toarray("F"), lower=1, clean=0, overwrite_a=1
    )
    return None if failed else lambda b: dpotrs(L, b, lower=1)[0]
