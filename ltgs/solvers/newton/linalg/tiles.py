"""Dense linear algebra for the block Cholesky factorization, on tiles that stay in the processor's registers.

Blocks of order 40 are too small for LAPACK, whose calls and packing would cost more than the arithmetic. A
*strip* is eight columns of a matrix. It is passed as an array and an offset: its row k is `rows[at + k]`.
A *tile* is `TILE_ROWS` rows of a strip. In a triangular factor U, each diagonal entry is stored as its
reciprocal. Loops run over constant ranges, with an `if` inside, so that LLVM unrolls them completely.
"""

import math

from ltgs._jit import LANES, TILE_ROWS, Field, Lanes, inlined, lane_sum, tile_registers


@inlined
def strip_and_column(j: int) -> tuple[int, int]:
    """Return the strip that holds column j, and the column within it. This is a quicker divmod(j, LANES)."""
    return j >> 3, j & 7


@inlined
def load(tile: Field, rows: Field, first: int) -> None:
    for r in range(TILE_ROWS):
        tile[r] = rows[first + r]


@inlined
def store(tile: Field, rows: Field, first: int) -> None:
    for r in range(TILE_ROWS):
        rows[first + r] = tile[r]


@inlined
def subtract_product(
    tile: Field, left: Field, left_at: int, column: int, right: Field, right_at: int, depth: range
) -> None:
    """Subtract left[depth, column : column + TILE_ROWS]ᵀ right[depth] from the tile.

    `depth` is a range of rows, whose length is a multiple of four.
    """
    for first in range(depth.start, depth.stop, 4):
        for k in (first, first + 1, first + 2, first + 3):
            row = right[right_at + k]
            for r in range(TILE_ROWS):
                tile[r] -= left.scalar[left_at + k, column + r] * row


@inlined
def solve_tile(tile: Field, U: Field, first: int, column: int) -> None:
    """Replace the tile by U⁻ᵀ times it, for the triangle of order TILE_ROWS at U[first, column]."""
    for r in range(TILE_ROWS):
        row = tile[r]
        for above in range(TILE_ROWS):
            if above < r:
                row -= U.scalar[first + above, column + r] * tile[above]
        tile[r] = row * U.scalar[first + r, column + r]


@inlined
def cholesky(tile: Field, U: Field, first: int, column: int) -> bool:
    """Factor a tile whose diagonal begins at `column`, and store it from U[first] on.

    Return False if a pivot is not positive.
    """
    definite = True
    for r in range(TILE_ROWS):
        U[first + r] = tile[r]
        pivot = U.scalar[first + r, column + r]
        definite &= pivot > 0
        inverse = 1 / pivot  # updating without the slow square root lets the next pivot start sooner
        for later in range(TILE_ROWS):
            if later > r:
                tile[later] -= U.scalar[first + r, column + later] * tile[r] * inverse
        root = math.sqrt(inverse)
        U[first + r] = tile[r] * root
        U.scalar[first + r, column + r] = root
    return definite


@inlined
def combination(rows: Field, at: int, first: int, end: int, x: Field, t: int) -> Lanes:
    """Return Σ x[t, k] rows[at + k] over first <= k < end. The number of terms is a multiple of four."""
    even = odd = 0.0  # two sums, so that each addition need not wait for the one before
    for k in range(first, end, 4):
        even += x.scalar[t, k] * rows[at + k] + x.scalar[t, k + 2] * rows[at + k + 2]
        odd += x.scalar[t, k + 1] * rows[at + k + 1] + x.scalar[t, k + 3] * rows[at + k + 3]
    return even + odd


@inlined
def row_sums(rows: Field, first: int) -> Lanes:
    """Return the sum of each of the eight rows from `first` on."""
    sums = tile_registers()
    for r in range(LANES):
        sums.scalar[0, r] = lane_sum(rows[first + r])
    return sums[0]


@inlined
def solve_lower(U: Field, first: int, right: Lanes) -> Lanes:
    """Return U⁻ᵀ right, for the triangle of order 8 that begins at U[first]."""
    x = tile_registers()
    x[0] = right
    for r in range(LANES):
        value = x.scalar[0, r]
        for k in range(LANES):
            if k < r:
                value -= U.scalar[first + k, r] * x.scalar[0, k]
        x.scalar[0, r] = value * U.scalar[first + r, r]
    return x[0]


@inlined
def solve_upper(U: Field, first: int, right: Lanes) -> Lanes:
    """Return U⁻¹ right, for the triangle of order 8 that begins at U[first]."""
    x = tile_registers()
    x[0] = right
    for r in range(LANES - 1, -1, -1):
        value = x.scalar[0, r]
        for k in range(LANES - 1, -1, -1):
            if k > r:
                value -= U.scalar[first + r, k] * x.scalar[0, k]
        x.scalar[0, r] = value * U.scalar[first + r, r]
    return x[0]
