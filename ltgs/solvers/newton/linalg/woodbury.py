"""Solving the reduced system (K + Σ ρGGᵀ) dr = b_r for many basins, by the Woodbury identity.

K is zero between basins, so it is cheap to factor alone, as K = L Lᵀ. Only the terms ρGGᵀ join the basins.
Let Γ = √ρ G, which has a row for each stage, and Y = L⁻¹Γᵀ. The identity then needs the capacitance matrix
S = I + YᵀY, whose order is the number of stages. See "Factorization" in docs/algorithm.md.
"""

import numpy as np
from scipy import linalg

from ltgs._jit import LANES, TILE_ROWS, Field, Record, Size, Strips, inlined, kernel, tile_registers
from ltgs.solvers.newton.linalg import tiles
from ltgs.solvers.newton.linalg.block_cholesky import BlockCholesky
from ltgs.solvers.newton.linalg.envelope import Envelope, Factor, first_row
from ltgs.solvers.newton.workspace import Workspace


class Capacitance(Record):
    Y_rows = Size()
    S_rows = Size()

    Y = Strips("Y_rows")  # two stages' blocks, which alternate by t % 2; each is strip after strip
    minus_YY = Strips("S_rows")  # the upper triangle of -YᵀY, strip after strip


class Woodbury(BlockCholesky):
    """A `LinearSolver` for a problem with one area, whose stages are a chain."""

    def __init__(self, work: Workspace, envelope: Envelope) -> None:
        super().__init__(work, envelope)
        strips = work.padded_stages // LANES
        self.capacitance = Capacitance(
            Y_rows=2 * strips * self.factor.width, S_rows=strips * work.padded_stages
        )

    def factorize(self, regularization: float) -> bool:
        if not super().factorize(regularization):
            return False
        work, stages = self.work, self.work.stages
        self.capacitance.minus_YY = 0.0
        _accumulate_YY(work, self.factor, self.capacitance)
        YY = -np.hstack(list(self.capacitance.minus_YY.reshape(-1, work.padded_stages, LANES)))[
            :stages, :stages
        ]
        self.S_factor, failed = linalg.lapack.dpotrf(YY + np.diag(1 + regularization * YY.diagonal()))
        return not failed

    def solve(self) -> None:
        """Set dr = K⁻¹(b_r - Γᵀ v), where the vector v solves v = Γ dr.

        A large ρ magnifies the rounding error in that equation, so a second round refines the first.
        """
        work, stages, factor = self.work, self.work.stages, self.factor
        opening, closing = (gamma.T[: work.reservoirs] for gamma in (factor.gamma_open, factor.gamma_close))
        super().solve()
        dr, v = work.direction.dr.copy(), np.zeros(stages)
        for _ in range(2):
            residual = (opening * dr[:, :stages] + closing * dr[:, 1 : stages + 1]).sum(axis=0) - v
            dv, _ = linalg.lapack.dpotrs(self.S_factor, residual)
            work.system.b_r[:, 1 : stages + 1] = closing * dv
            work.system.b_r[:, 1:stages] += (opening * dv)[:, 1:]
            super().solve()
            dr -= work.direction.dr
            v += dv
        work.direction.dr = dr


@kernel
def _accumulate_YY(work: Workspace, factor: Factor, capacitance: Capacitance) -> None:
    """Compute Y one stage at a time from the last, and subtract YᵀY from `minus_YY`.

    Block t of Y is zero before column t.
    """
    Y, strips, tile = capacitance.Y, work.padded_stages // LANES, tile_registers()
    for t in range(work.stages - 1, -1, -1):
        for c in range(t // LANES, strips):
            at = (t % 2 * strips + c) * factor.width
            _set_gamma(factor, Y, at, t, c)
            at_before = ((t + 1) % 2 * strips + c) * factor.width
            _forward_strip(factor, Y, at, at_before, t, t + 1 < min((c + 1) * LANES, work.stages))
            for k in range(t - t % LANES, (c + 1) * LANES, TILE_ROWS):
                left, column = tiles.strip_and_column(k)
                left_at, first = (t % 2 * strips + left) * factor.width, c * work.padded_stages + k
                tiles.load(tile, capacitance.minus_YY, first)
                tiles.subtract_product(tile, Y, left_at, column, Y, at, range(factor.height))
                tiles.store(tile, capacitance.minus_YY, first)


@inlined
def _set_gamma(factor: Factor, Y: Field, at: int, t: int, c: int) -> None:
    """Store strip c of block t of Γᵀ in Y, from row `at` on."""
    for k in range(factor.height):
        Y[at + k] = 0.0
        if t // LANES == c:
            Y.scalar[at + k, t % LANES] = factor.gamma_close.scalar[t, k]
        if (t + 1) // LANES == c and t + 1 < factor.stages:
            Y.scalar[at + k, (t + 1) % LANES] = factor.gamma_open.scalar[t + 1, k]


@inlined
def _forward_strip(factor: Factor, Y: Field, at: int, at_before: int, t: int, continues: bool) -> None:
    """Do stage t's forward substitution on one strip y of Y: replace it by U⁻ᵀ(y - Wᵀ y_before).

    y_before is the same strip in stage t + 1, and W is that stage's. It counts as zero unless `continues` is
    true.
    """
    rows, base, tile = factor.rows, first_row(factor, t), tile_registers()
    for k in range(0, factor.height, TILE_ROWS):
        left, column = tiles.strip_and_column(k)
        U_at, W_before = base + factor.U_at[left], first_row(factor, t + 1) + factor.W_at[left]
        W_rows = range(factor.W_top[left], factor.W_end[left] if continues else 0)
        tiles.load(tile, Y, at + k)
        tiles.subtract_product(tile, rows, W_before, column, Y, at_before, W_rows)
        tiles.subtract_product(tile, rows, U_at, column, Y, at, range(factor.U_top[left], k))
        tiles.solve_tile(tile, rows, U_at + k, column)
        tiles.store(tile, Y, at + k)
