"""Step 5: from any multipliers to a lower bound. This is all that a certificate has to pass."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ltgs.lower_bound.cells import Earnings, most_earned
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import output_of
from ltgs.model.problem import Problem
from ltgs.model.production import Array

CELLS = 10_000
_TRIALS = (24, 128)  # cells
_NODES = {False: 768, True: 192}  # by whether a chain buys water, and so has a range of z to scan
_ROUNDING = 1e-10  # of the terms' sizes: a million times the rounding of one operation


class Multipliers(NamedTuple):
    """In units of the objective, so discounted."""

    load: Array  # π, by month: for one MW
    water: Array  # λ, by month and plant: for one m³/s that reaches the first plant of a chain

    def of(self, chain: Chain) -> tuple[Array, Array]:
        """The prices at which the chain buys w and sells z."""
        return self.water[:, chain.plants[0]] * chain.buys, self.water[:, chain.below] * (chain.below >= 0)


class Proof(NamedTuple):
    """The bound is the sum of `load` less the sum of `earned`."""

    load: Array  # by month: πD + min(Ψ(g) - πg)
    earned: Array  # by chain: V, from above

    @property
    def lower_bound(self) -> float:
        """No cost is negative. A figure that is not finite proves nothing."""
        bound = self.load.sum() - _ROUNDING * np.abs(self.load).sum() - self.earned.sum()
        return max(float(bound), 0.0) if np.isfinite(bound) else 0.0


def admissible(problem: Problem, multipliers: Multipliers) -> Multipliers:
    """Keep π at least 0, and at most the marginal cost in each month whose cost is linear."""
    a, b = discounted_cost(problem)
    return multipliers._replace(load=np.clip(multipliers.load, 0, np.where(a > 0, np.inf, b)))


def discounted_cost(problem: Problem) -> Array:
    """Return a and b by month, where Ψ(g) = a·g² + b·g.

    A coefficient that underflows has lost its precision. It is set to 0, which can only lower the bound.
    """
    coefficients = np.outer(problem.cost, problem.discount)
    return np.where(coefficients < np.finfo(float).tiny, 0.0, coefficients)


def _load_terms(problem: Problem, price: Array) -> Array:
    """Return πD + min(Ψ(g) - πg) by month, for an admissible π. A term that overflows is -inf."""
    a, b = discounted_cost(problem)
    excess = np.maximum(price - b, 0)
    with np.errstate(over="ignore"):
        thermal_mw = np.divide(excess, 2 * a, out=np.zeros_like(a), where=a > 0)
        return price * problem.demand_mw - excess * thermal_mw / 2  # excess² could underflow to 0


def prove(
    problem: Problem,
    chains: list[Chain],
    multipliers: Multipliers,
    cells: int = CELLS,
    hurry: Callable[[], bool] = bool,
    each: Callable = map,
) -> Proof:
    """With the work of about `cells` cells of one reservoir. `each` may run the chains side by side."""
    multipliers = admissible(problem, multipliers)
    load = _load_terms(problem, multipliers.load)
    earnings = list(each(lambda chain: earnings_of(problem, chain, multipliers), chains))
    rough, fair = (np.array(list(each(partial(most_earned, cells=count), earnings))) for count in _TRIALS)
    # Errors fall as 1/cells and work grows as cells², so the chains share it by their errors' cube roots.
    need = np.cbrt(np.abs(np.nan_to_num(rough - fair)))
    counts = (cells * min(1, np.sqrt(60 / problem.months)) * need / (np.linalg.norm(need) or 1)).astype(int)
    fine = list(each(lambda one, count: most_earned(one, count + 1, hurry), earnings, counts.tolist()))
    sizes = [_size(problem, one, multipliers) for one in earnings]
    return Proof(load, np.minimum(np.minimum(rough, fair), fine) + _ROUNDING * np.array(sizes))


def earnings_of(problem: Problem, chain: Chain, multipliers: Multipliers) -> Earnings:
    """π·h + sold·z - bought·w, in which w is z less the drawdown."""
    output, (bought, sold) = output_of(problem, chain, _NODES[chain.buys]), multipliers.of(chain)
    low, high = (
        multipliers.load[:, None] * mw + (sold - bought)[:, None] * output.z
        for mw in (output.low, output.high)
    )
    return Earnings(chain, output, low, high, bought, problem.hm3_per_m3s)


def _size(problem: Problem, earnings: Earnings, multipliers: Multipliers) -> float:
    """Of the terms that make up V."""
    chain = earnings.chain
    flow = np.abs([*chain.w, *chain.z]).max(axis=0) + chain.x[1].max() / problem.hm3_per_m3s
    return np.abs(earnings.high).max(axis=1).sum() + np.abs(multipliers.of(chain)).sum(axis=0) @ flow
