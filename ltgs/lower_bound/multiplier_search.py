"""Raising the bound: L-BFGS on a smoothed dual, as the temperature falls and the grids grow finer."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.optimize import minimize

from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import Output, output_of
from ltgs.lower_bound.network import Network, network_of
from ltgs.lower_bound.proof import Multipliers, admissible
from ltgs.model.problem import Problem
from ltgs.model.production import Array

_SAMPLES, _RIDGE = 300, 0.02
_LARGEST_BLOCK = 2500  # multipliers whose curvature is held in one matrix
_USUAL_SIZE = 2600  # chains times months: a larger system gets coarser grids, and a smaller one finer
_CLOSE_ENOUGH = 1e-5  # of the cost


class Round(NamedTuple):
    temperature: float  # as a share of a month's mean cost
    steps: int  # over the storage of a chain that buys water; the others get four times as many
    iterations: int


ROUNDS = (
    Round(0.3, 8, 25),
    Round(0.1, 8, 30),
    Round(0.03, 12, 40),
    *[Round(0.01, 12, 50)] * 2,
    *[Round(0.003, 16, 50)] * 4,
    *[Round(0.001, 24, 50)] * 5,
)


class Schedule(NamedTuple):
    cost: float
    storage_hm3: Array
    release_m3s: Array


class Search:
    """The unknowns are a row per month: π, each buyer's λ, and then a zero for water without a price."""

    def __init__(self, problem: Problem, chains: list[Chain], schedule: Schedule, each: Callable) -> None:
        self.problem, self.chains, self.schedule, self.each = problem, chains, schedule, each
        self.buyers = [chain.plants[0] for chain in chains if chain.buys]
        column = {plant: 1 + n for n, plant in enumerate(self.buyers)}
        self.columns = [[0, column.get(chain.below, -1), column.get(chain.plants[0], -1)] for chain in chains]
        self.outputs = list(each(lambda chain: output_of(problem, chain, 128), chains))
        sizes = np.array([max(output.high.max(), 0) for output in self.outputs])
        self.shares = sizes / (sizes.sum() or 1) + 0.1 / len(chains)
        self.networks: list[Network] = []

    def improve(self, start: Multipliers, hurry: Callable[[], bool]) -> Iterator[Multipliers]:
        """After each round, the best multipliers so far, as its grid judges them."""
        prices = np.c_[start.load, start.water[:, self.buyers], np.zeros(self.problem.months)]
        best, steps = prices, 0
        for this in ROUNDS:
            if hurry():
                return
            if this.steps != steps:
                self.networks.clear()  # before the next take their memory
                self.networks, steps = self._networks(this.steps), this.steps
            # The Hessian overflows if the cost is extremely small or large. The best prices then stay.
            with np.errstate(all="ignore"), suppress(LinAlgError):
                if (highest := self._judged(best)) < (1 - _CLOSE_ENOUGH) * self.schedule.cost:
                    prices = self._climb(prices, this, hurry)
                    best = prices if self._judged(prices) > highest else best
            water = np.zeros_like(start.water)
            water[:, self.buyers] = best[:, 1:-1]
            yield admissible(self.problem, Multipliers(best[:, 0], water))

    def _networks(self, steps: int) -> list[Network]:
        problem, schedule = self.problem, self.schedule
        scale = np.clip(np.sqrt(_USUAL_SIZE / (len(self.chains) * problem.months)), 0.2, 1.5)

        def build(chain: Chain, output: Output) -> Network:
            head, count = chain.plants[0], max(round(steps * scale), 3)
            storage = np.r_[problem.initial_storage_hm3[head], schedule.storage_hm3[:, head]]
            z = (schedule.release_m3s - problem.natural_inflow_m3s)[:, head]
            flows = (count * 2 // 3 + 2) * (1 if problem.plants.is_reservoir[head] else 8)
            return network_of(problem, chain, output, storage, z, count * (1 if chain.buys else 4), flows)

        return list(self.each(build, self.chains, self.outputs))

    def _judged(self, prices: Array) -> float:
        """The bound that these prices would give, if the networks held every choice."""
        prices = np.c_[admissible(self.problem, Multipliers(prices[:, 0], prices)).load, prices[:, 1:]]
        cold = 1e-9 * self.schedule.cost
        earned = self.each(
            lambda n: self.networks[n].soft_best(self._own(prices, n), cold)[0], range(len(self.chains))
        )
        return self._load(prices[:, 0], 1e-9)[0] - sum(earned)

    def _own(self, prices: Array, n: int) -> Array:
        return np.ascontiguousarray(prices[:, self.columns[n]])

    def _load(self, price: Array, temperature: float) -> tuple[float, Array, Array]:
        """Its part of the dual, with the slope and the curvature. Stiff parabolas stand for π's limits."""
        problem = self.problem
        a, b = np.outer(problem.cost, problem.discount)
        stiff = 0.1 * temperature * self.schedule.cost / problem.months / (1 + problem.demand_mw.max()) ** 2
        above, below, a = np.maximum(price - b, 0), np.minimum(price, 0), np.maximum(a, stiff)
        value = price @ problem.demand_mw - (above**2 / a + below**2 / stiff).sum() / 4
        slope = problem.demand_mw - (above / a + below / stiff) / 2
        return value, slope, ((price >= b) / a + (price <= 0) / stiff) / 2

    def _climb(self, prices: Array, this: Round, hurry: Callable[[], bool]) -> Array:
        unit = this.temperature * self.schedule.cost
        heats, count = (self.shares * unit / self.problem.months).tolist(), range(len(self.chains))
        blocks = self._curvature(prices, this.temperature, heats, unit)

        def moved(step: Array) -> Array:
            rows, new = step.reshape(len(prices), -1), prices.copy()
            for months, root in blocks:
                shift = solve_triangular(root, rows[months].ravel(), check_finite=False)
                new[months, :-1] += shift.reshape(rows[months].shape)
            return new

        def fall(step: Array) -> tuple[float, Array]:
            at, slopes = moved(step), np.zeros_like(prices)
            value, slopes[:, 0], _ = self._load(at[:, 0], this.temperature)
            for n, (earned, means) in enumerate(
                self.each(lambda n: self.networks[n].soft_best(self._own(at, n), heats[n]), count)
            ):
                value -= earned
                slopes[:, self.columns[n]] -= means
            parts = [
                solve_triangular(root, slopes[m, :-1].ravel(), "T", check_finite=False) for m, root in blocks
            ]
            return -value / unit, -np.concatenate(parts) / unit

        def watch(_: Array) -> None:
            if hurry():
                raise StopIteration

        options = {
            "maxiter": this.iterations,
            "maxfun": 2 * this.iterations,
            "maxcor": 50,
            "ftol": 0,
            "gtol": 1e-7,
        }
        first = np.zeros(prices[:, :-1].size)
        return moved(minimize(fall, first, jac=True, method="L-BFGS-B", callback=watch, options=options).x)

    def _curvature(
        self, prices: Array, temperature: float, heats: list[float], unit: float
    ) -> list[tuple[slice, Array]]:
        """Cholesky factors of the dual's Hessian, for runs of months. It is the covariance of the paths."""
        months, width = prices.shape
        draws = np.random.default_rng(0).random((_SAMPLES, months + 1))
        samples = list(
            self.each(
                lambda n: self.networks[n].samples(self._own(prices, n), heats[n], draws), range(len(heats))
            )
        )
        least = np.zeros_like(prices)
        least[:, 0] = self._load(prices[:, 0], temperature)[2]
        for columns, paths, heat in zip(self.columns, samples, heats, strict=True):
            least[:, columns] += (
                _RIDGE * paths.var(axis=0) + 1e-5 * (1 + (paths**2).mean(axis=(0, 1)))
            ) / heat
        blocks, length = [], max(_LARGEST_BLOCK // width, 1)
        for run in (slice(first, first + length) for first in range(0, months, length)):
            hessian, places = np.diag(least[run].ravel()), np.arange(least[run].size).reshape(-1, width)
            for columns, paths, heat in zip(self.columns, samples, heats, strict=True):
                own = places[:, columns].ravel()
                hessian[np.ix_(own, own)] += np.cov(paths[:, run].reshape(_SAMPLES, -1), rowvar=False) / heat
            priced = places[:, :-1].ravel()
            blocks.append((run, cholesky(hessian[np.ix_(priced, priced)] / unit, check_finite=False)))
        return blocks
