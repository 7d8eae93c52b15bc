"""Section 4.3 of the paper: make the Hessian H positive semidefinite, and invert D.

D = H + S⁻¹W + X⁻¹Z is the matrix of the Newton system in x. Its last two terms come from the barrier and are
diagonal. H and D⁻¹ are stored as a 3x3 block per month and plant, over storage, discharge and spill: an
array of the shape (3, 3, months, plants). `table1` defines the symbols.
"""

import numpy as np

from ltgs.model.production import Array
from ltgs.solvers.paper.blocks import eigendecomposition, inverse_of_sum
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import StandardForm

SHIFT = 1.01
_DIAGONAL = ([0, 1, 2], [0, 1, 2])  # indexes the diagonal of every block


def corrected(eigenvalues: Array, rule: str) -> Array:
    """Return the eigenvalues with none negative, by a rule of the option `curvature`.

    The rule `shift` adds `SHIFT` times the size of the most negative eigenvalue to each negative one.
    The rule `uniform` adds the same amount to all the eigenvalues.
    """
    if rule == "absolute":
        return np.abs(eigenvalues)
    shift = SHIFT * max(-eigenvalues.min(), 0.0)
    if rule == "uniform":
        return eigenvalues + shift
    return eigenvalues + np.where(eigenvalues < 0, shift, 0.0)


def diagonal_blocks(entries: Array) -> Array:
    """Return blocks with `entries`, of the shape (3, months, plants), on their diagonals."""
    blocks = np.zeros((3, *entries.shape))
    blocks[_DIAGONAL] = entries
    return blocks


def inverse_of_d(form: StandardForm, H: Array, barrier: Array, options: Options) -> Array:
    """Return the blocks of (corrected H + diag(barrier))⁻¹, with zero rows for the fixed variables.

    `barrier` is the diagonal of S⁻¹W + X⁻¹Z, and is as long as x.
    """
    diagonal = np.where(form.free, form.spread(barrier), 1.0)  # the 1 keeps every block invertible
    if options.hessian == "diagonal":
        return diagonal_blocks(form.free / (corrected(H[_DIAGONAL], options.curvature) + diagonal))
    eigenvalues, vectors = eigendecomposition(H)
    # Rebuild each block from its eigenvectors and its corrected eigenvalues. t is the month, and n the plant.
    convex = np.einsum("ktn,kitn,kjtn->ijtn", corrected(eigenvalues, options.curvature), vectors, vectors)
    both_free = form.free & form.free[:, None]
    return inverse_of_sum(convex * both_free, diagonal) * both_free
