"""Factoring (step 4) and solving (steps 5 and 7) the reduced Newton system (K + Σ ρGGᵀ) dr = b_r.

K has a block of order R (the reservoirs) for each stage, and one for each pair of parent and child. So on a
chain it is block tridiagonal. "Factorization" in docs/algorithm.md derives the three forms, and says when
each is used.

    block_cholesky.py   the usual form, in which the terms ρGGᵀ are added to the blocks
    woodbury.py         for many basins: K is factored alone, and the Woodbury identity adds those terms
    tridiagonal.py      for one reservoir

matrix_entries.py computes the entries of K, envelope.py stores the factor, and tiles.py has dense algebra.
"""

from typing import Protocol


class LinearSolver(Protocol):
    """Solves the reduced system that is stored in the workspace for which it was created."""

    def factorize(self, regularization: float) -> bool:
        """Factor the matrix, its diagonal times 1 + `regularization`. Return False if that fails."""

    def solve(self) -> None:
        """Set dr from b_r. This may overwrite b_r."""
