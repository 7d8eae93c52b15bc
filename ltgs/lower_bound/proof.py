"""Step 5 of the lower bound (docs/bound.md): add up the bound that any given multipliers prove.

    cost ≥ Σ over months of [π·D + min over g ≥ 0 of (Ψ(g) - π·g)]  -  Σ over chains of V

D is the demand, and Ψ(g) is the discounted cost of thermal generation g. The multipliers are π, the price of
generation, and λ, the price of water. V is the most that a chain of plants can earn at those prices, by
selling its generation and its release z, and buying the water w that it receives (see `chains`). The module
`cells` bounds V, by cutting the range of storage into cells. One call of `prove` verifies a certificate,
which is a saved table of multipliers.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ltgs.lower_bound.cells import Earnings, most_earned
from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import ceiling_of
from ltgs.model.problem import Problem
from ltgs.model.production import Array

CELLS = 10_000  # the default number of storage cells
_COARSE_CELLS = (24, 128)  # for two quick passes, whose difference estimates each chain's error
# The numbers of nodes in `generation_ceiling`. A chain that buys water gets fewer, since `cells` must then
# search many of them for each change in storage.
_NODES, _NODES_IF_BUYING = 768, 192
_ROUNDING = 1e-10  # the margin relative to the terms' sizes: a million times the rounding of one operation


class Multipliers(NamedTuple):
    """The prices of the relaxation. They are in the objective's units, so they are discounted."""

    load: Array  # π, (months,): the price of one MW
    water: Array  # λ, (months, plants): the price of one m³/s that reaches a chain's first plant

    def of(self, chain: Chain) -> tuple[Array, Array]:
        """Return the prices (months,) at which the chain buys w and sells z."""
        unpriced = np.zeros(len(self.water))
        buy_price = self.water[:, chain.plants[0]] if chain.buys else unpriced
        sell_price = self.water[:, chain.below] if chain.below >= 0 else unpriced
        return buy_price, sell_price


class Proof(NamedTuple):
    """The terms of the bound, which is the sum of `load` less the sum of `earned`."""

    load: Array  # (months,): πD + min(Ψ(g) - πg)
    earned: Array  # (chains,): an upper bound on V

    @property
    def lower_bound(self) -> float:
        """The bound. It is 0, which always holds, if the sum is negative or not finite."""
        bound = self.load.sum() - _ROUNDING * np.abs(self.load).sum() - self.earned.sum()
        return max(float(bound), 0.0) if np.isfinite(bound) else 0.0


def admissible(problem: Problem, multipliers: Multipliers) -> Multipliers:
    """Clip π to at least 0, and to at most the marginal cost in each month whose cost is linear."""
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
    out_of_time: Callable[[], bool] = lambda: False,
    map_chains: Callable = map,
) -> Proof:
    """Prove a lower bound from any multipliers.

    The chains together get about as much work as one reservoir with `cells` cells would take. A chain that
    runs out of time keeps the result of the coarse passes. `map_chains` may be a thread pool's `map`.
    """
    multipliers = admissible(problem, multipliers)
    load = _load_terms(problem, multipliers.load)
    earnings = list(map_chains(lambda chain: earnings_of(problem, chain, multipliers), chains))
    coarse, medium = (
        np.array(list(map_chains(partial(most_earned, cells=count), earnings))) for count in _COARSE_CELLS
    )
    counts = _share_cells(cells, problem.months, np.abs(np.nan_to_num(coarse - medium)))
    fine = list(map_chains(partial(most_earned, out_of_time=out_of_time), earnings, counts))
    sizes = np.array([_size_of_terms(problem, one, multipliers) for one in earnings])
    return Proof(load, np.minimum(np.minimum(coarse, medium), fine) + _ROUNDING * sizes)


def _share_cells(cells: int, months: int, errors: Array) -> list[int]:
    """Return each chain's number of cells, given its error on a coarse grid.

    An error falls as 1/cells and the work grows as cells², so the best numbers are in proportion to the
    errors' cube roots. Beyond 60 months they are reduced, to keep the work the same.
    """
    weights = np.cbrt(errors)
    counts = cells * min(1, np.sqrt(60 / months)) * weights / (np.linalg.norm(weights) or 1)
    return (counts.astype(int) + 1).tolist()


def earnings_of(problem: Problem, chain: Chain, multipliers: Multipliers) -> Earnings:
    """Return a chain's earnings: π · generation + sell price · z - buy price · w.

    Here w = z - drawdown, and the drawdown is the month's fall in storage, as a flow.
    """
    ceiling = ceiling_of(problem, chain, _NODES_IF_BUYING if chain.buys else _NODES)
    buy_price, sell_price = multipliers.of(chain)
    from_water = (sell_price - buy_price)[:, None] * ceiling.z
    low = multipliers.load[:, None] * ceiling.low + from_water
    high = multipliers.load[:, None] * ceiling.high + from_water
    return Earnings(chain, ceiling, low, high, buy_price, problem.hm3_per_m3s)


def _size_of_terms(problem: Problem, earnings: Earnings, multipliers: Multipliers) -> float:
    """Return the sum of the absolute terms that make up V, which sets the margin for rounding."""
    chain = earnings.chain
    flow = np.abs(np.vstack([chain.w, chain.z])).max(axis=0) + chain.storage[1].max() / problem.hm3_per_m3s
    return np.abs(earnings.high).max(axis=1).sum() + np.abs(multipliers.of(chain)).sum(axis=0) @ flow
