"""Block Cholesky factorization of the reduced system (K + Σ ρGGᵀ) dr = b_r, and the substitutions.

"Factorization" in docs/algorithm.md derives the formulas. Children are eliminated before their parents, so
the stages go from the last to the first. For each stage t the factor has an upper triangular block U, and in
its parent's columns the block W + a γ_openᵀ. Here W = U⁻ᵀB, a = U⁻ᵀγ_close and γ = √ρ G, and B is the block
of K that joins stage t to its parent. The blocks have order R, the number of reservoirs. envelope.py says how
they are stored. Here t is a single stage, c numbers a strip of eight columns, and a vector is one row of a
`Batched` array. stage_layout.py says how `subtree_end` leads from one child to the next.
"""

import math

from ltgs._jit import LANES, TILE_ROWS, Field, inlined, kernel, lane_sum, prefetch, tile_registers
from ltgs.solvers.newton.linalg import matrix_entries, tiles
from ltgs.solvers.newton.linalg.envelope import (
    Envelope,
    Factor,
    FactorScratch,
    allocate,
    first_row,
    scratch_for,
)
from ltgs.solvers.newton.state.stage_layout import parent, subtree_end
from ltgs.solvers.newton.workspace import Workspace

# Ctrl-C has to wait for a kernel to return, so a large factorization takes several calls.
_FLOPS_PER_CALL = 2e9
_STAGES_PER_COPY = 64  # x is transposed in blocks of this many stages, which stay in the cache
TO_ROOT, TO_LEAVES = 1, 2  # flags for the forward and the backward substitution


class BlockCholesky:
    """A `LinearSolver`. If the envelope is by basin, it leaves out the terms ρGGᵀ, and factors K alone."""

    def __init__(self, work: Workspace, envelope: Envelope) -> None:
        self.work, self.factor = work, allocate(envelope, work.hydro_areas)
        self.scratch = scratch_for(self.factor)
        # All the stages if the factorization is small, and otherwise about `_FLOPS_PER_CALL` operations.
        self.stages_per_call = math.ceil(work.stages * _FLOPS_PER_CALL / (envelope.flops + _FLOPS_PER_CALL))

    def factorize(self, regularization: float) -> bool:
        for end in range(self.work.stages, 0, -self.stages_per_call):
            first = max(end - self.stages_per_call, 0)
            if factorize_stages(self.work, self.factor, self.scratch, first, end, regularization) >= 0:
                return False
        return True

    def solve(self) -> None:
        substitute(self.work, self.factor, self.scratch, 0, self.work.stages, TO_ROOT | TO_LEAVES)


@kernel
def factorize_stages(
    work: Workspace, factor: Factor, scratch: FactorScratch, first: int, end: int, regularization: float
) -> int:
    """Compute U, W and a for a range of stages, after their children.

    Stop at a stage whose pivot is not positive, and return it. Return -1 if there is none.
    """
    for t in range(end - 1, first - 1, -1):
        if t == end - 1 or t % LANES == LANES - 1:
            _prepare_batch(work, factor, scratch, t - t % LANES)
        _set_gamma(work, factor, t)
        _set_low_rank(work, factor, scratch, t)
        _add_K(work, factor, scratch, t, regularization)
        if not _eliminate(work, factor, t):
            return t
        for term in _terms(factor, t):
            for j in range(0, factor.width, LANES):
                factor.a[term, j] = factor.gamma_close[term, j]
            _forward(factor, t, factor.a, term)
    return -1


@inlined
def _prepare_batch(work: Workspace, factor: Factor, scratch: FactorScratch, t: int) -> None:
    """Compute the entries of K and B for the eight stages from t."""
    K, B, B_transposed = scratch.batch_K, scratch.batch_B, scratch.batch_B_transposed
    for n in range(factor.confluence_count):
        k, i = factor.confluences[n, 2], factor.confluences[n, 3]
        K[n], B[n], B_transposed[n] = matrix_entries.confluence_entries(work, i, k, t)
    for j in range(work.reservoirs):
        n = factor.confluence_count + j
        K[n], B[n] = matrix_entries.diagonal_entries(work, j, t)


@inlined
def _set_gamma(work: Workspace, factor: Factor, t: int) -> None:
    for area in range(factor.terms_per_stage):
        root = math.sqrt(work.system.rho.scalar[area, t])
        term, first = t * factor.terms_per_stage + area, area * work.reservoirs
        for j in range(work.reservoirs):
            factor.gamma_open.scalar[term, j] = root * work.system.G_open.scalar[first + j, t]
            factor.gamma_close.scalar[term, j] = root * work.system.G_close.scalar[first + j, t]


@inlined
def _terms(factor: Factor, t: int) -> range:
    """Return the numbers of the terms ρGGᵀ that stage t adds to its blocks."""
    first = t * factor.terms_per_stage
    return range(first, first + factor.terms_per_stage if factor.has_terms else first)


@inlined
def _set_low_rank(work: Workspace, factor: Factor, scratch: FactorScratch, t: int) -> None:
    """Set stage t's diagonal block to its γ_close γ_closeᵀ plus each child's γ_open mᵀ + m γ_openᵀ. Clear W.

    The stage's own terms are added in the same pass as those of its first child. A leaf makes that pass too,
    with m = 0.
    """
    rows, base, m = factor.rows, first_row(factor, t), scratch.m
    for k in range(base + factor.U_rows if factor.has_terms else base, base + factor.stage_rows):
        rows[k] = 0.0
    end = subtree_end(work, t)
    child = t + 1 if t + 1 < end else t
    while child < end:
        for term in _terms(factor, child):
            _set_m(factor, scratch, child, term, child > t)
            own_term, own_share = term - (child - t) * factor.terms_per_stage, 1.0 if child <= t + 1 else 0.0
            is_first = child <= t + 1 and own_term == t * factor.terms_per_stage
            for c in range(factor.strips):
                j, at = c * LANES, base + factor.U_at[c]
                close_j = own_share * factor.gamma_close[own_term, j]
                m_j, open_j = m[0, j], factor.gamma_open[term, j]
                for k in range(j + LANES):
                    low_rank = factor.gamma_open.scalar[term, k] * m_j + m.scalar[0, k] * open_j
                    low_rank += factor.gamma_close.scalar[own_term, k] * close_j
                    rows[at + k] = low_rank if is_first else low_rank + rows[at + k]
        child = subtree_end(work, child)


@inlined
def _set_m(factor: Factor, scratch: FactorScratch, t: int, term: int, is_child: bool) -> None:
    """Set `scratch.m` to one term's column of stage t's m = γ_open (I - aᵀa)/2 - Wᵀa, or else to zero."""
    m, a = scratch.m, factor.a
    share = (1 - _dot(factor, a, term, a, term)) / 2 if is_child else 0.0
    for j in range(0, factor.width, LANES):
        m[0, j] = share * factor.gamma_open[term, j]
    if is_child:
        for other in _terms(factor, t):
            if other != term:
                _subtract(factor, m, 0, _dot(factor, a, term, a, other) / 2, factor.gamma_open, other)
        _subtract_W_product(factor, t, a, term, m, 0)


@inlined
def _add_K(work: Workspace, factor: Factor, scratch: FactorScratch, t: int, regularization: float) -> None:
    """Add K's diagonal block where U will be stored, and put the block B where W will be."""
    entry, base, lane = factor.rows.scalar, first_row(factor, t), t % LANES
    K, B, B_transposed = scratch.batch_K.scalar, scratch.batch_B.scalar, scratch.batch_B_transposed.scalar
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
def _eliminate(work: Workspace, factor: Factor, t: int) -> bool:
    """Subtract each child's WᵀW from stage t's diagonal block, factor it as UᵀU, and turn B into W = U⁻ᵀB.

    All this goes one tile at a time. The tile at row k needs U's columns from k on, which lie in the strip
    `left`. Return False if a pivot is not positive.
    """
    rows, base, tile = factor.rows, first_row(factor, t), tile_registers()
    for c in range(factor.strips):
        at = base + factor.U_at[c]
        for k in range(factor.U_top[c], min((c + 1) * LANES, factor.height), TILE_ROWS):
            left, column = tiles.strip_and_column(k)
            tiles.load(tile, rows, at + k)
            child, W_rows = t + 1, range(factor.W_top[c], factor.W_end[left])
            while child < subtree_end(work, t):
                child_base = first_row(factor, child)
                W_left, W_right = child_base + factor.W_at[left], child_base + factor.W_at[c]
                tiles.subtract_product(tile, rows, W_left, column, rows, W_right, W_rows)
                child = subtree_end(work, child)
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
def substitute(
    work: Workspace, factor: Factor, scratch: FactorScratch, first: int, end: int, passes: int
) -> None:
    if passes & TO_ROOT:
        _substitute_to_root(work, factor, first, end)
    if passes & TO_LEAVES:
        _substitute_to_leaves(work, factor, scratch, first, end)


@inlined
def _substitute_to_root(work: Workspace, factor: Factor, first: int, end: int) -> None:
    """Do the forward substitution of b_r for a range of stages, after their children. The result is x."""
    x = factor.x
    for t in range(first, end):
        for j in range(factor.width):
            x.scalar[t, j] = work.system.b_r.scalar[j, t + 1] if j < work.reservoirs else 0.0
    for t in range(end - 1, first - 1, -1):
        child = t + 1
        while child < subtree_end(work, t):
            _subtract_W_product(factor, child, x, child, x, t)
            for term in _terms(factor, child):
                _subtract(factor, x, t, _dot(factor, factor.a, term, x, child), factor.gamma_open, term)
            child = subtree_end(work, child)
        _forward(factor, t, x, t)


@inlined
def _substitute_to_leaves(
    work: Workspace, factor: Factor, scratch: FactorScratch, first: int, end: int
) -> None:
    """Do the backward substitution for a range of stages, after their parents. The result is dr."""
    x = factor.x
    for t in range(first, end):
        if t:
            for term in _terms(factor, t):
                multiple = _dot(factor, factor.gamma_open, term, x, parent(work, t))
                _subtract(factor, x, t, multiple, factor.a, term)
        _backward(factor, scratch, t, parent(work, t))
    for start in range(first, end, _STAGES_PER_COPY):
        for j in range(work.reservoirs):
            for t in range(start, min(start + _STAGES_PER_COPY, end)):
                work.direction.dr.scalar[j, t + 1] = x.scalar[t, j]


@inlined
def _forward(factor: Factor, t: int, x: Field, row: int) -> None:
    """Replace the vector x[row] by U⁻ᵀ x[row], with stage t's U."""
    for c in range(factor.strips):
        j, at = c * LANES, first_row(factor, t) + factor.U_at[c]
        rest = x[row, j] - tiles.combination(factor.rows, at, factor.U_top[c], j, x, row)
        x[row, j] = tiles.solve_lower(factor.rows, at + j, rest)


@inlined
def _subtract_W_product(factor: Factor, t: int, x: Field, x_row: int, out: Field, row: int) -> None:
    """Subtract Wᵀ x[x_row] from the vector out[row], with stage t's W."""
    for c in range(factor.strips):
        at = first_row(factor, t) + factor.W_at[c]
        out[row, c * LANES] -= tiles.combination(factor.rows, at, factor.W_top[c], factor.W_end[c], x, x_row)


@inlined
def _backward(factor: Factor, scratch: FactorScratch, t: int, parent_stage: int) -> None:
    """Replace the vector x[t] by U⁻¹(x[t] - W x[parent_stage]).

    The products of each matrix row are collected in eight lanes, which are summed when that row is solved.
    """
    rows, base, sums, x = factor.rows, first_row(factor, t), scratch.sums, factor.x
    for k in range(factor.width):
        sums[k] = 0.0
    for c in range(factor.strips if t else 0):
        known, at = x[parent_stage, c * LANES], base + factor.W_at[c]
        for k in range(factor.W_top[c], factor.W_end[c]):
            sums[k] += rows[at + k] * known
            prefetch(rows, at + k - factor.stage_rows)
    for c in range(factor.strips - 1, -1, -1):
        j, at = c * LANES, base + factor.U_at[c]
        x[t, j] = known = tiles.solve_upper(rows, at + j, x[t, j] - tiles.row_sums(sums, j))
        for k in range(factor.U_top[c], j):
            sums[k] += rows[at + k] * known
            prefetch(rows, at + k - factor.stage_rows)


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
