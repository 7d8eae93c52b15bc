"""The reduced system of one reservoir and one rank. It is tridiagonal, and a tile would be all padding."""

from ltgs._jit import kernel
from ltgs.solvers.newton import entries
from ltgs.solvers.newton.work import Work, real, runs


class Tridiagonal:
    def __init__(self, work: Work) -> None:
        self.work = work

    def factorize(self, lift: float) -> bool:
        return _factorize(self.work, lift)

    def solve(self) -> None:
        _substitute(self.work)


@kernel
def _factorize(work: Work, lift: float) -> bool:
    diagonal, coupling = work.inverse_D, work.L  # factored in place
    for t in runs(work):
        own, onward = entries.of_reservoir(work, 0, t)
        by_open = work.rho[0, t + 1] * work.G_open[0, t + 1]
        own += work.rho[0, t] * work.G_close[0, t] * work.G_close[0, t]
        diagonal[t] = (own + real(work, t + 1, by_open * work.G_open[0, t + 1])) * (1 + lift)
        coupling[t] = onward + real(work, t + 1, by_open * work.G_close[0, t + 1])
    carried = 0.0
    for t in range(work.months):
        pivot, entry = diagonal.each[t] - carried, coupling.each[t]
        if not pivot > 0:
            return False
        work.inverse_D.each[t], work.L.each[t], carried = 1 / pivot, entry / pivot, entry / pivot * entry
    return True


@kernel
def _substitute(work: Work) -> None:
    x, L, carried = work.dr.each, work.L.each, 0.0
    for t in range(work.months):
        x[0, t + 1] = y = work.b_r.each[0, t + 1] - carried
        carried = L[t] * y
    later = 0.0
    for t in range(work.months - 1, -1, -1):
        x[0, t + 1] = later = x[0, t + 1] * work.inverse_D.each[t] - L[t] * later
