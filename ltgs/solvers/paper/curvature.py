"""Section 4.3: making H positive semidefinite, and inverting D."""

import numpy as np

from ltgs.model.production import Array
from ltgs.solvers.paper.blocks import eigendecomposition, inverse_of_sum
from ltgs.solvers.paper.form import Form
from ltgs.solvers.paper.options import Options

SHIFT = 1.01
_DIAGONAL = ([0, 1, 2], [0, 1, 2])


def corrected(eigenvalues: Array, rule: str) -> Array:
    if rule == "absolute":
        return np.abs(eigenvalues)
    shift = SHIFT * max(-eigenvalues.min(), 0.0)
    return eigenvalues + shift * (1 if rule == "uniform" else eigenvalues < 0)


def diagonal_blocks(entries: Array) -> Array:
    """Blocks in the shape (3, 3, months, plants), with `entries` on their diagonals."""
    blocks = np.zeros((3, *entries.shape))
    blocks[_DIAGONAL] = entries
    return blocks


def inverse_of_d(form: Form, H: Array, barrier: Array, options: Options) -> Array:
    """The blocks of (corrected H + diag(barrier))⁻¹, with zero rows for the fixed variables."""
    diagonal = form.spread(barrier) + ~form.free
    if options.hessian == "diagonal":
        return diagonal_blocks(form.free / (corrected(H[_DIAGONAL], options.curvature) + diagonal))
    eigenvalues, vectors = eigendecomposition(H)
    convex = np.einsum("ktn,kitn,kjtn->ijtn", corrected(eigenvalues, options.curvature), vectors, vectors)
    kept = form.free & form.free[:, None]
    return inverse_of_sum(convex * kept, diagonal) * kept
