"""Block Cholesky factorization of the reduced system (K + Σ ρGGᵀ) dr = b_r, and the substitutions.

"Factorization" in docs/algorithm.md derives the formulas. For each month t the factor has an upper triangular
block U, and to its right the block W + a γ_closeᵀ. Here W = U⁻ᵀB, a = U⁻ᵀγ_open and γ = √ρ G, and B is the
block of K that joins month t to the next. The blocks have order R, the number of reservoirs. envelope.py says
how they are stored. Here t is a single month, c numbers a strip of eight columns, and a vector is one row of
a `Batched` array.
"""

import math

from ltgs._jit import LANES, TILE_ROWS, Field, inlined, kernel, lane_sum, prefetch, tile_registers
from ltgs.solvers.newton.linalg import matrix_entries, tiles
from ltgs.solvers.newton.linalg.envelope import Envelope, Factor, allocate
from ltgs.solvers.newton.workspace import Workspace

_FLOPS_PER_CALL = (
    2e9  # Ctrl-C has to wait for a kernel to return, so a large factorization takes several calls
)


class BlockCholesky:
    """A `LinearSolver`. If the envelope is by basin, it leaves out the terms ρGGᵀ, and factors K alone."""

    def __init__(self, work: Workspace, envelope: Envelope) -> None:
        self.work, self.factor = work, allocate(envelope, work.hydro_areas)
        # All the months if the factorization is small, and otherwise about `_FLOPS_PER_CALL` operations.
        self.months_per_call = math.ceil(work.months * _FLOPS_PER_CALL / (envelope.flops + _FLOPS_PER_CALL))

    def factorize(self, regularization: float) -> bool:
        months = self.work.months
        for first in range(0, months, self.months_per_call):
            end = min(first + self.months_per_call, months)
            if not _factorize(self.work, self.factor, regularization, first, end):
                return False
        return True

    def solve(self) -> None:
        _substitute(self.work, self.factor)


@kernel
def _factorize(work: Workspace, factor: Factor, regularization: float, first: int, end: int) -> bool:
    """Compute U, W and a for the months from `first` to before `end`. Return False if a pivot fails."""
    for t in range(first, end):
        if t % LANES == 0:
            _prepare_batch(work, factor, t)
        _set_low_rank(factor, t)
        _add_K(work, factor, t, regularization)
        if not _eliminate(factor, t):
            return False
        for term in _terms(factor, t if t + 1 < factor.months else -1):  # the last month has no next block
            for j in range(0, factor.width, LANES):
                factor.a[term, j] = factor.gamma_open[term + factor.terms_per_month, j]
            _forward(factor, t, factor.a, term)
    return True


@inlined
def _prepare_batch(work: Workspace, factor: Factor, t: int) -> None:
    """Compute the entries of K and B, and the vectors γ, for the eight months from t."""
    K, B, B_transposed = factor.batch_K, factor.batch_B, factor.batch_B_transposed
    for n in range(factor.confluence_count):
        k, i = factor.confluences[n, 2], factor.confluences[n, 3]
        K[n], B[n], B_transposed[n] = matrix_entries.confluence_entries(work, i, k, t)
    for j in range(work.reservoirs):
        n = factor.confluence_count + j
        K[n], B[n] = matrix_entries.diagonal_entries(work, j, t)
    # A block also needs the next month's γ, so these run one month ahead.
    for month in range(t + 1 if t else 0, min(t + LANES + 1, work.months)):
        for area in range(factor.terms_per_month):
            root = math.sqrt(work.system.rho.scalar[area, month])
            term, first = month * factor.terms_per_month + area, area * work.reservoirs
            for j in range(work.reservoirs):
                factor.gamma_open.scalar[term, j] = root * work.system.G_open.scalar[first + j, month]
                factor.gamma_close.scalar[term, j] = root * work.system.G_close.scalar[first + j, month]


@inlined
def _terms(factor: Factor, t: int) -> range:
    """Return the numbers of the terms ρGGᵀ that month t adds to its blocks. The month -1 has none."""
    first = t * factor.terms_per_month
    return range(first, first + factor.terms_per_month if factor.has_terms and t >= 0 else first)


@inlined
def _set_low_rank(factor: Factor, t: int) -> None:
    """Set month t's diagonal block to the sum of γ_open γ_openᵀ + γ_close mᵀ + m γ_closeᵀ, and clear W."""
    rows, base, gamma_close, m = factor.rows, t * factor.month_rows, factor.gamma_close, factor.scratch_m
    for k in range(base + factor.U_rows if factor.has_terms else base, base + factor.month_rows):
        rows[k] = 0.0
    has_next = t + 1 < factor.months  # γ_open is the next month's, and counts as zero after the last
    for term in _terms(factor, t):
        _set_m(factor, t, term)
        next_term, is_first = term + has_next * factor.terms_per_month, term == t * factor.terms_per_month
        for c in range(factor.strips):
            j, at = c * LANES, base + factor.U_at[c]
            open_j, m_j, close_j = has_next * factor.gamma_open[next_term, j], m[0, j], gamma_close[term, j]
            for k in range(j + LANES):
                low_rank = gamma_close.scalar[term, k] * m_j + m.scalar[0, k] * close_j
                low_rank += factor.gamma_open.scalar[next_term, k] * open_j
                rows[at + k] = low_rank if is_first else low_rank + rows[at + k]


@inlined
def _set_m(factor: Factor, t: int, term: int) -> None:
    """Set `scratch_m` to one term's column of m = γ_close (I - aᵀa)/2 - Wᵀa, with month t - 1's a and W."""
    m, a, before = factor.scratch_m, factor.a, term - factor.terms_per_month
    share = (1 - _dot(factor, a, before, a, before)) / 2 if t else 0.5
    for j in range(0, factor.width, LANES):
        m[0, j] = share * factor.gamma_close[term, j]
    if t:
        for other in _terms(factor, t):
            if other != term:
                overlap = _dot(factor, a, before, a, other - factor.terms_per_month)
                _subtract(factor, m, 0, overlap / 2, factor.gamma_close, other)
        _subtract_W_product(factor, t - 1, a, before, m, 0)


@inlined
def _add_K(work: Workspace, factor: Factor, t: int, regularization: float) -> None:
    """Add K's diagonal block where U will be stored, and put the block B where W will be."""
    entry, base, lane = factor.rows.scalar, t * factor.month_rows, t % LANES
    K, B, B_transposed = factor.batch_K.scalar, factor.batch_B.scalar, factor.batch_B_transposed.scalar
    for n in range(factor.confluence_count):
        k, K_jk, B_jk, B_kj = factor.confluences[n, 2], K[n, lane], B[n, lane], B_transposed[n, lane]
        k_strip, k_column = tiles.strip_and_column(k)
        for j in range(factor.confluences[n, 0], factor.confluences[n, 1]):
            entry[base + factor.U_at[k_strip] + j, k_column] += K_jk
            entry[base + factor.W_at[k_strip] + j, k_column] = B_jk
            j_strip, j_column = tiles.strip_and_column(j)
            entry[base + factor.W_at[j_strip] + k, j_column] = B_kj
    for j in range(factor.height):
        n, (c, column) = factor.confluence_count + j, tiles.strip_and_column(j)
        U_row, padding = base + factor.U_at[c] + j, 1.0 if j >= work.reservoirs else 0.0
        entry[U_row, column] = (entry[U_row, column] + K[n, lane]) * (1 + regularization) + padding
        entry[base + factor.W_at[c] + j, column] = B[n, lane]


@inlined
def _eliminate(factor: Factor, t: int) -> bool:
    """Subtract month t - 1's WᵀW from month t's diagonal block, factor it as UᵀU, and turn B into W = U⁻ᵀB.

    All this goes one tile at a time. The tile at row k needs U's columns from k on, which lie in the strip
    `left`. Return False if a pivot is not positive.
    """
    rows, base, tile = factor.rows, t * factor.month_rows, tile_registers()
    for c in range(factor.strips):
        at, W_before = base + factor.U_at[c], base - factor.month_rows + factor.W_at[c]
        for k in range(factor.U_top[c], min((c + 1) * LANES, factor.height), TILE_ROWS):
            left, column = tiles.strip_and_column(k)
            tiles.load(tile, rows, at + k)
            W_rows = range(factor.W_top[c], factor.W_end[left] if t else 0)
            left_before = base - factor.month_rows + factor.W_at[left]
            tiles.subtract_product(tile, rows, left_before, column, rows, W_before, W_rows)
            left_at = base + factor.U_at[left]
            tiles.subtract_product(tile, rows, left_at, column, rows, at, range(factor.U_top[c], k))
            if left < c:
                tiles.solve_tile(tile, rows, left_at + k, column)
                tiles.store(tile, rows, at + k)
            elif not tiles.cholesky(tile, rows, at + k, column):
                return False
    for c in range(factor.strips):
        at = base + factor.W_at[c]
        for k in range(factor.W_top[c], factor.W_end[c], TILE_ROWS):
            left, column = tiles.strip_and_column(k)
            left_at, above = base + factor.U_at[left], range(max(factor.W_top[c], factor.U_top[left]), k)
            tiles.load(tile, rows, at + k)
            tiles.subtract_product(tile, rows, left_at, column, rows, at, above)
            tiles.solve_tile(tile, rows, left_at + k, column)
            tiles.store(tile, rows, at + k)
    return True


@kernel
def _substitute(work: Workspace, factor: Factor) -> None:
    """Set dr from b_r, by a forward and then a backward substitution through the months."""
    x, per_month = factor.scratch_x, factor.terms_per_month
    for t in range(work.months):
        for j in range(factor.width):
            x.scalar[t, j] = work.system.b_r.scalar[j, t + 1] if j < work.reservoirs else 0.0
    for t in range(work.months):
        if t:
            _subtract_W_product(factor, t - 1, x, t - 1, x, t)
        for term in _terms(factor, t - 1):
            a_x = _dot(factor, factor.a, term, x, t - 1)
            _subtract(factor, x, t, a_x, factor.gamma_close, term + per_month)
        _forward(factor, t, x, t)
    for t in range(work.months - 1, -1, -1):
        for term in _terms(factor, t if t + 1 < work.months else -1):  # the last month has no next block
            gamma_x = _dot(factor, factor.gamma_close, term + per_month, x, t + 1)
            _subtract(factor, x, t, gamma_x, factor.a, term)
        _backward(factor, t, x)
    for j in range(work.reservoirs):
        for t in range(work.months):
            work.direction.dr.scalar[j, t + 1] = x.scalar[t, j]


@inlined
def _forward(factor: Factor, t: int, x: Field, row: int) -> None:
    """Replace the vector x[row] by U⁻ᵀ x[row], with month t's U."""
    for c in range(factor.strips):
        j, at = c * LANES, t * factor.month_rows + factor.U_at[c]
        rest = x[row, j] - tiles.combination(factor.rows, at, factor.U_top[c], j, x, row)
        x[row, j] = tiles.solve_lower(factor.rows, at + j, rest)


@inlined
def _subtract_W_product(factor: Factor, t: int, x: Field, x_row: int, out: Field, row: int) -> None:
    """Subtract Wᵀ x[x_row] from the vector out[row], with month t's W."""
    for c in range(factor.strips):
        at = t * factor.month_rows + factor.W_at[c]
        out[row, c * LANES] -= tiles.combination(factor.rows, at, factor.W_top[c], factor.W_end[c], x, x_row)


@inlined
def _backward(factor: Factor, t: int, x: Field) -> None:
    """Replace the vector x[t] by U⁻¹(x[t] - W x[t + 1]).

    The products of each matrix row are collected in eight lanes, which are summed when that row is solved.
    """
    rows, base, sums = factor.rows, t * factor.month_rows, factor.scratch_sums
    for k in range(factor.width):
        sums[k] = 0.0
    for c in range(factor.strips if t + 1 < factor.months else 0):
        known, at = x[t + 1, c * LANES], base + factor.W_at[c]
        for k in range(factor.W_top[c], factor.W_end[c]):
            sums[k] += rows[at + k] * known
            prefetch(rows, at + k - factor.month_rows)
    for c in range(factor.strips - 1, -1, -1):
        j, at = c * LANES, base + factor.U_at[c]
        x[t, j] = known = tiles.solve_upper(rows, at + j, x[t, j] - tiles.row_sums(sums, j))
        for k in range(factor.U_top[c], j):
            sums[k] += rows[at + k] * known
            prefetch(rows, at + k - factor.month_rows)


@inlined
def _dot(factor: Factor, x: Field, x_row: int, y: Field, y_row: int) -> float:
    products = 0.0
    for j in range(0, factor.width, LANES):
        products += x[x_row, j] * y[y_row, j]
    return lane_sum(products)


@inlined
def _subtract(factor: Factor, x: Field, x_row: int, multiple: float, y: Field, y_row: int) -> None:
    """Subtract a multiple of the vector y[y_row] from x[x_row]."""
    for j in range(0, factor.width, LANES):
        x[x_row, j] -= multiple * y[y_row, j]
