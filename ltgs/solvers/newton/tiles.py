"""Dense algebra on strips, in tiles of ROWS × 8 numbers that stay in the processor's registers.

Blocks of order 40 are too small for LAPACK, whose calls and packing cost more than the arithmetic.
A strip is given as `at`: its row k is `rows[at + k]`. A vector is given as a field and a row t of it.
"""

import math

from ltgs._jit import (
    LANES,
    ROWS,
    Field,
    Lanes,
    inlined,
    tile_registers,
    total,
)


@inlined
def place(j: int) -> tuple[int, int]:
    """The strip of column j, and the column within it: a quicker divmod(j, LANES)."""
    return j >> 3, j & 7


@inlined
def load(tile: Field, rows: Field, first: int) -> None:
    for r in range(ROWS):
        tile[r] = rows[first + r]


@inlined
def store(tile: Field, rows: Field, first: int) -> None:
    for r in range(ROWS):
        rows[first + r] = tile[r]


@inlined
def subtract_product(
    tile: Field, left: Field, left_at: int, column: int, right: Field, right_at: int, depth: range
) -> None:
    """tile -= left[depth, column : column + ROWS]ᵀ right[depth], for a multiple of four rows."""
    for first in range(depth.start, depth.stop, 4):
        for k in (first, first + 1, first + 2, first + 3):
            row = right[right_at + k]
            for r in range(ROWS):
                tile[r] -= left.each[left_at + k, column + r] * row


@inlined
def divide(tile: Field, U: Field, first: int, column: int) -> None:
    """Replace the tile by Uᵀ \\ it, for the triangle of order ROWS that begins at U[first, column]."""
    for r in range(ROWS):
        row = tile[r]
        for above in range(ROWS):
            if above < r:
                row -= U.each[first + above, column + r] * tile[above]
        tile[r] = row * U.each[first + r, column + r]


@inlined
def cholesky(tile: Field, U: Field, first: int, column: int) -> bool:
    """Factor a tile whose diagonal begins at `column` into U[first:]. False if a pivot is not positive."""
    definite = True
    for r in range(ROWS):
        U[first + r] = tile[r]
        pivot = U.each[first + r, column + r]
        definite &= pivot > 0
        inverse = 1 / pivot  # the square root can wait, and the next pivot cannot
        for later in range(ROWS):
            if later > r:
                tile[later] -= U.each[first + r, column + later] * tile[r] * inverse
        root = math.sqrt(inverse)
        U[first + r] = tile[r] * root
        U.each[first + r, column + r] = root
    return definite


@inlined
def combination(rows: Field, at: int, first: int, end: int, x: Field, t: int) -> Lanes:
    """Σ x[k] rows[at + k] for first <= k < end, a multiple of four rows."""
    even = odd = 0.0
    for k in range(first, end, 4):
        even += x.each[t, k] * rows[at + k] + x.each[t, k + 2] * rows[at + k + 2]
        odd += x.each[t, k + 1] * rows[at + k + 1] + x.each[t, k + 3] * rows[at + k + 3]
    return even + odd


@inlined
def totals(rows: Field, first: int) -> Lanes:
    """The sums of eight rows."""
    sums = tile_registers()
    for r in range(LANES):
        sums.each[0, r] = total(rows[first + r])
    return sums[0]


@inlined
def solve_lower(U: Field, first: int, right: Lanes) -> Lanes:
    """Uᵀ \\ right, for the triangle of order 8 that begins at U[first]."""
    x = tile_registers()
    x[0] = right
    for r in range(LANES):
        value = x.each[0, r]
        for k in range(LANES):
            if k < r:
                value -= U.each[first + k, r] * x.each[0, k]
        x.each[0, r] = value * U.each[first + r, r]
    return x[0]


@inlined
def solve_upper(U: Field, first: int, right: Lanes) -> Lanes:
    """Likewise U \\ right."""
    x = tile_registers()
    x[0] = right
    for r in range(LANES - 1, -1, -1):
        value = x.each[0, r]
        for k in range(LANES - 1, -1, -1):
            if k > r:
                value -= U.each[first + r, k] * x.each[0, k]
        x.each[0, r] = value * U.each[first + r, r]
    return x[0]
