"""The reduced system by basin: K is factored alone, and the Woodbury identity adds the terms ρGGᵀ.

With Γ = √ρ G, which has a row per month, and Y = L⁻¹Γᵀ for K's factor L, the basins are joined by the
matrix S = I + YᵀY, of order months.
"""

import numpy as np
from scipy import linalg

from ltgs._jit import LANES, ROWS, Field, Record, Strips, inlined, kernel, tile_registers
from ltgs.solvers.newton import tiles
from ltgs.solvers.newton.cholesky import Cholesky
from ltgs.solvers.newton.envelope import Envelope, Factor
from ltgs.solvers.newton.work import Work


class Joint(Record):
    Y_rows: int
    S_rows: int

    Y = Strips("Y_rows")  # two months' blocks in turn. The strips of a block follow each other.
    minus_YY = Strips("S_rows")  # the upper triangle, strip after strip


class Woodbury(Cholesky):
    def __init__(self, work: Work, envelope: Envelope) -> None:
        super().__init__(work, envelope)
        strips = work.width // LANES
        self.joint = Joint(Y_rows=2 * strips * self.factor.size, S_rows=strips * work.width)

    def factorize(self, lift: float) -> bool:
        if not super().factorize(lift):
            return False
        work, months = self.work, self.work.months
        self.joint.minus_YY = 0.0
        _join(work, self.factor, self.joint)
        YY = -np.hstack(list(self.joint.minus_YY.reshape(-1, work.width, LANES)))[:months, :months]
        self.S_factor, failed = linalg.lapack.dpotrf(YY + np.diag(1 + lift * YY.diagonal()))
        return not failed

    def solve(self) -> None:
        """dr = K⁻¹(b_r - Γᵀ shared), where shared = Γ dr.

        A large ρ magnifies what rounding leaves of that equation, so a second round refines the first.
        """
        work, months, factor = self.work, self.work.months, self.factor
        opening, closing = (gamma.T[: work.reservoirs] for gamma in (factor.gamma_open, factor.gamma_close))
        super().solve()
        dr, shared = work.dr.copy(), np.zeros(months)
        for _ in range(2):
            unmet = (opening * dr[:, :months] + closing * dr[:, 1 : months + 1]).sum(axis=0) - shared
            more, _ = linalg.lapack.dpotrs(self.S_factor, unmet)
            work.b_r[:, 1 : months + 1] = closing * more
            work.b_r[:, 1:months] += (opening * more)[:, 1:]
            super().solve()
            dr -= work.dr
            shared += more
        work.dr = dr


@kernel
def _join(work: Work, factor: Factor, joint: Joint) -> None:
    """Y a month at a time, and YᵀY with it. Block t of Y is zero beyond column t + 1."""
    Y, strips, tile = joint.Y, work.width // LANES, tile_registers()
    for t in range(work.months):
        for c in range(min((t + 1) // LANES + 1, strips)):
            at = (t % 2 * strips + c) * factor.size
            _set_gamma(factor, Y, at, t, c)
            _forward_strip(factor, Y, at, ((t + 1) % 2 * strips + c) * factor.size, t, t >= max(c * LANES, 1))
            for k in range(0, (c + 1) * LANES, ROWS):
                left, column = tiles.place(k)
                left_at, first = (t % 2 * strips + left) * factor.size, c * work.width + k
                tiles.load(tile, joint.minus_YY, first)
                tiles.subtract_product(tile, Y, left_at, column, Y, at, range(factor.height))
                tiles.store(tile, joint.minus_YY, first)


@inlined
def _set_gamma(factor: Factor, Y: Field, at: int, t: int, c: int) -> None:
    """Strip c of block t of Γᵀ."""
    for k in range(factor.height):
        Y[at + k] = 0.0
        if t // LANES == c:
            Y.each[at + k, t % LANES] = factor.gamma_close.each[t, k]
        if (t + 1) // LANES == c and t + 1 < factor.months:
            Y.each[at + k, (t + 1) % LANES] = factor.gamma_open.each[t + 1, k]


@inlined
def _forward_strip(factor: Factor, Y: Field, at: int, at_before: int, t: int, continues: bool) -> None:
    """Replace a strip by Uᵀ \\ (it - Wᵀ times the month before's), if it `continues` from that month."""
    rows, base, tile = factor.rows, t * factor.month_rows, tile_registers()
    for k in range(0, factor.height, ROWS):
        left, column = tiles.place(k)
        U_at, W_before = base + factor.U_at[left], base - factor.month_rows + factor.W_at[left]
        carried = range(factor.W_top[left], factor.W_end[left] if continues else 0)
        tiles.load(tile, Y, at + k)
        tiles.subtract_product(tile, rows, W_before, column, Y, at_before, carried)
        tiles.subtract_product(tile, rows, U_at, column, Y, at, range(factor.U_top[left], k))
        tiles.divide(tile, rows, U_at + k, column)
        tiles.store(tile, Y, at + k)
