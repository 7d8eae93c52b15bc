"""The reduced system (K + Σ ρGGᵀ) dr = b_r, by block Cholesky: "Factorization" in docs/algorithm.md."""

import math

from ltgs._jit import LANES, ROWS, Field, inlined, kernel, prefetch, tile_registers, total
from ltgs.solvers.newton import entries, tiles
from ltgs.solvers.newton.envelope import Envelope, Factor, allocate
from ltgs.solvers.newton.work import Work

_FLOPS_PER_CALL = 2e9  # Ctrl-C waits for a kernel to return


class Cholesky:
    """Solves with the terms ρGGᵀ in the blocks or, if the envelope is not folded, with K alone."""

    def __init__(self, work: Work, envelope: Envelope) -> None:
        self.work, self.factor = work, allocate(envelope, work.ranks)
        self.stride = math.ceil(work.months * _FLOPS_PER_CALL / (envelope.flops + _FLOPS_PER_CALL))

    def factorize(self, lift: float) -> bool:
        months = self.work.months
        for first in range(0, months, self.stride):
            if not _factorize(self.work, self.factor, lift, first, min(first + self.stride, months)):
                return False
        return True

    def solve(self) -> None:
        _substitute(self.work, self.factor)


@kernel
def _factorize(work: Work, factor: Factor, lift: float, first: int, end: int) -> bool:
    for t in range(first, end):
        if t % LANES == 0:
            _prepare_run(work, factor, t)
        _set_low_rank(factor, t)
        _add_K(work, factor, t, lift)
        if not _eliminate(factor, t):
            return False
        for term in _terms(factor, t if t + 1 < factor.months else -1):
            for j in range(0, factor.size, LANES):
                factor.a[term, j] = factor.gamma_open[term + factor.ranks, j]
            _forward(factor, t, factor.a, term)
    return True


@inlined
def _prepare_run(work: Work, factor: Factor, t: int) -> None:
    """K's entries and γ for the blocks of eight months from t."""
    K, B, B_mirror = factor.run_K, factor.run_B, factor.run_B_mirror
    for n in range(factor.meeting_count):
        K[n], B[n], B_mirror[n] = entries.of_meeting(work, factor.meetings[n, 3], factor.meetings[n, 2], t)
    for j in range(work.reservoirs):
        K[factor.meeting_count + j], B[factor.meeting_count + j] = entries.of_reservoir(work, j, t)
    for month in range(t + (t > 0), min(t + LANES + 1, work.months)):
        for rank in range(factor.ranks):
            root, term, first = (
                math.sqrt(work.rho.each[rank, month]),
                month * factor.ranks + rank,
                rank * work.reservoirs,
            )
            for j in range(work.reservoirs):
                factor.gamma_open.each[term, j] = root * work.G_open.each[first + j, month]
                factor.gamma_close.each[term, j] = root * work.G_close.each[first + j, month]


@inlined
def _terms(factor: Factor, t: int) -> range:
    """Those that are folded into month t's blocks. The month -1 has none."""
    return range(t * factor.ranks, (t + factor.folded * (t >= 0)) * factor.ranks)


@inlined
def _set_low_rank(factor: Factor, t: int) -> None:
    """Begin month t's blocks with all that G brings: γ_open γ_openᵀ + γ_close mᵀ + m γ_closeᵀ."""
    rows, base, closing, m = factor.rows, t * factor.month_rows, factor.gamma_close, factor.scratch_m
    for k in range(base + factor.folded * factor.U_rows, base + factor.month_rows):
        rows[k] = 0.0
    more = t + 1 < factor.months
    for term in _terms(factor, t):
        _set_m(factor, t, term)
        after, first = term + more * factor.ranks, term == t * factor.ranks
        for c in range(factor.strips):
            j, at = c * LANES, base + factor.U_at[c]
            by_open, by_close, by_m = more * factor.gamma_open[after, j], m[0, j], closing[term, j]
            for k in range(j + LANES):
                low_rank = closing.each[term, k] * by_close + m.each[0, k] * by_m
                low_rank += factor.gamma_open.each[after, k] * by_open
                rows[at + k] = low_rank if first else low_rank + rows[at + k]


@inlined
def _set_m(factor: Factor, t: int, term: int) -> None:
    """A column of m = γ_close (I - aᵀa)/2 - Wᵀa, with the last month's a and W."""
    m, a, before = factor.scratch_m, factor.a, term - factor.ranks
    share = (1 - _dot(factor, a, before, a, before)) / 2 if t else 0.5
    for j in range(0, factor.size, LANES):
        m[0, j] = share * factor.gamma_close[term, j]
    if t:
        for other in _terms(factor, t):
            if other != term:
                overlap = _dot(factor, a, before, a, other - factor.ranks)
                _subtract(factor, m, 0, overlap / 2, factor.gamma_close, other)
        _subtract_carried(factor, t - 1, a, before, m, 0)


@inlined
def _add_K(work: Work, factor: Factor, t: int, lift: float) -> None:
    """Add K's diagonal block to U's place, and the block B after it to W's."""
    entry, base, lane = factor.rows.each, t * factor.month_rows, t % LANES
    K, B, B_mirror = factor.run_K.each, factor.run_B.each, factor.run_B_mirror.each
    for n in range(factor.meeting_count):
        k, own, onward, mirrored = factor.meetings[n, 2], K[n, lane], B[n, lane], B_mirror[n, lane]
        c, column = tiles.place(k)
        for j in range(factor.meetings[n, 0], factor.meetings[n, 1]):
            entry[base + factor.U_at[c] + j, column] += own
            entry[base + factor.W_at[c] + j, column] = onward
            mirror, mirror_column = tiles.place(j)
            entry[base + factor.W_at[mirror] + k, mirror_column] = mirrored
    for j in range(factor.height):
        n, (c, column) = factor.meeting_count + j, tiles.place(j)
        U_row = base + factor.U_at[c] + j
        entry[U_row, column] = (entry[U_row, column] + K[n, lane]) * (1 + lift) + (j >= work.reservoirs)
        entry[base + factor.W_at[c] + j, column] = B[n, lane]


@inlined
def _eliminate(factor: Factor, t: int) -> bool:
    """Turn month t's diagonal block, less the last month's WᵀW, into U; and then B into W."""
    rows, base, tile = factor.rows, t * factor.month_rows, tile_registers()
    for c in range(factor.strips):
        at, W_before = base + factor.U_at[c], base - factor.month_rows + factor.W_at[c]
        for k in range(factor.U_top[c], min((c + 1) * LANES, factor.height), ROWS):
            left, column = tiles.place(k)
            tiles.load(tile, rows, at + k)
            carried = range(factor.W_top[c], factor.W_end[left] if t else 0)
            left_before = base - factor.month_rows + factor.W_at[left]
            tiles.subtract_product(tile, rows, left_before, column, rows, W_before, carried)
            left_at = base + factor.U_at[left]
            tiles.subtract_product(tile, rows, left_at, column, rows, at, range(factor.U_top[c], k))
            if left < c:
                tiles.divide(tile, rows, left_at + k, column)
                tiles.store(tile, rows, at + k)
            elif not tiles.cholesky(tile, rows, at + k, column):
                return False
    for c in range(factor.strips):
        at = base + factor.W_at[c]
        for k in range(factor.W_top[c], factor.W_end[c], ROWS):
            left, column = tiles.place(k)
            left_at, above = base + factor.U_at[left], range(max(factor.W_top[c], factor.U_top[left]), k)
            tiles.load(tile, rows, at + k)
            tiles.subtract_product(tile, rows, left_at, column, rows, at, above)
            tiles.divide(tile, rows, left_at + k, column)
            tiles.store(tile, rows, at + k)
    return True


@kernel
def _substitute(work: Work, factor: Factor) -> None:
    x, ranks = factor.scratch_x, factor.ranks
    for t in range(work.months):
        for j in range(factor.size):
            x.each[t, j] = work.b_r.each[j, t + 1] if j < work.reservoirs else 0.0
    for t in range(work.months):
        if t:
            _subtract_carried(factor, t - 1, x, t - 1, x, t)
        for term in _terms(factor, t - 1):
            _subtract(factor, x, t, _dot(factor, factor.a, term, x, t - 1), factor.gamma_close, term + ranks)
        _forward(factor, t, x, t)
    for t in range(work.months - 1, -1, -1):
        for term in _terms(factor, t if t + 1 < work.months else -1):
            _subtract(factor, x, t, _dot(factor, factor.gamma_close, term + ranks, x, t + 1), factor.a, term)
        _backward(factor, t, x)
    for j in range(work.reservoirs):
        for t in range(work.months):
            work.dr.each[j, t + 1] = x.each[t, j]


@inlined
def _forward(factor: Factor, t: int, x: Field, row: int) -> None:
    """x[row] = Uᵀ \\ x[row], with month t's U."""
    for c in range(factor.strips):
        j, at = c * LANES, t * factor.month_rows + factor.U_at[c]
        rest = x[row, j] - tiles.combination(factor.rows, at, factor.U_top[c], j, x, row)
        x[row, j] = tiles.solve_lower(factor.rows, at + j, rest)


@inlined
def _subtract_carried(factor: Factor, t: int, x: Field, x_row: int, out: Field, row: int) -> None:
    """out[row] -= Wᵀ x[x_row], with month t's W."""
    for c in range(factor.strips):
        at = t * factor.month_rows + factor.W_at[c]
        out[row, c * LANES] -= tiles.combination(factor.rows, at, factor.W_top[c], factor.W_end[c], x, x_row)


@inlined
def _backward(factor: Factor, t: int, x: Field) -> None:
    """x[t] = U \\ (x[t] - W x[t + 1]). Each row's products gather in lanes, which are summed at its turn."""
    rows, base, sums = factor.rows, t * factor.month_rows, factor.scratch_sums
    for k in range(factor.size):
        sums[k] = 0.0
    for c in range(factor.strips if t + 1 < factor.months else 0):
        known, at = x[t + 1, c * LANES], base + factor.W_at[c]
        for k in range(factor.W_top[c], factor.W_end[c]):
            sums[k] += rows[at + k] * known
            prefetch(rows, at + k - factor.month_rows)
    for c in range(factor.strips - 1, -1, -1):
        j, at = c * LANES, base + factor.U_at[c]
        x[t, j] = known = tiles.solve_upper(rows, at + j, x[t, j] - tiles.totals(sums, j))
        for k in range(factor.U_top[c], j):
            sums[k] += rows[at + k] * known
            prefetch(rows, at + k - factor.month_rows)


@inlined
def _dot(factor: Factor, x: Field, x_row: int, y: Field, y_row: int) -> float:
    products = 0.0
    for j in range(0, factor.size, LANES):
        products += x[x_row, j] * y[y_row, j]
    return total(products)


@inlined
def _subtract(factor: Factor, x: Field, x_row: int, multiple: float, y: Field, y_row: int) -> None:
    for j in range(0, factor.size, LANES):
        x[x_row, j] -= multiple * y[y_row, j]
