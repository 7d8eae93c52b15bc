"""Search for multipliers that make the lower bound high. See "The search" in docs/bound.md.

The multipliers are π, the price of generation in each month, and λ, the price of the water that each chain
of plants buys. The bound, as a function of them, is the dual function: a term for the load, less the most
that each chain can earn. The search maximizes an approximation of it, in which a chain's earnings are the
soft maximum over the paths of a network (see `chains` and `network`). Each round runs L-BFGS, and later
rounds have lower temperatures (less smoothing) and finer grids. Any multipliers give a true bound, so nothing
here has to be exact.

`prices` is always an array (months, buyers + 2). Its columns are π, the λ of each chain that buys water,
and a last column of zeros, which is the price of any water that has no multiplier.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cholesky, solve_triangular
from scipy.optimize import minimize

from ltgs.lower_bound.chains import Chain
from ltgs.lower_bound.generation_ceiling import GenerationCeiling, ceiling_of
from ltgs.lower_bound.network import Network, network_of
from ltgs.lower_bound.proof import Multipliers, admissible
from ltgs.model.problem import Problem
from ltgs.model.production import Array

_CEILING_NODES = 128
_SAMPLES = 300  # paths drawn for each chain, to estimate the Hessian
_RIDGE = 0.02  # the share of its diagonal that is added to that estimate
_LARGEST_BLOCK = 2500  # the most multipliers in one block of the Hessian
_USUAL_SIZE = 2600  # chains times months: a larger system gets coarser grids, and a smaller one finer
_CLOSE_ENOUGH = 1e-5  # a round is skipped if the estimated gap is below this share of the cost
_NEARLY_ZERO = 1e-9  # a relative temperature at which the soft maximum is the maximum


class Round(NamedTuple):
    temperature: float  # as a share of a month's mean cost
    storage_steps: int  # of the grid of a chain that buys water; the others get four times as many
    iterations: int  # of L-BFGS


ROUNDS = (
    Round(0.3, 8, 25),
    Round(0.1, 8, 30),
    Round(0.03, 12, 40),
    *[Round(0.01, 12, 50)] * 2,
    *[Round(0.003, 16, 50)] * 4,
    *[Round(0.001, 24, 50)] * 5,
)


class Schedule(NamedTuple):
    """The best schedule known. The networks' grids pass through it. The arrays are (months, plants)."""

    cost: float
    storage_hm3: Array
    release_m3s: Array


class MultiplierSearch:
    """The search on one problem. `map_chains` is `map`, or a thread pool's, and chain n is `chains[n]`."""

    def __init__(
        self, problem: Problem, chains: list[Chain], schedule: Schedule, map_chains: Callable
    ) -> None:
        self.problem, self.chains, self.schedule, self.map_chains = problem, chains, schedule, map_chains
        self.buyers = [chain.plants[0] for chain in chains if chain.buys]
        column = {plant: 1 + n for n, plant in enumerate(self.buyers)}
        # By chain: the columns of `prices` for its generation, the water that it sells and that it buys.
        # Column -1 is that of the zeros.
        self.columns = [[0, column.get(chain.below, -1), column.get(chain.plants[0], -1)] for chain in chains]
        self.ceilings = list(map_chains(lambda chain: ceiling_of(problem, chain, _CEILING_NODES), chains))
        # A chain's share of the temperature grows with its largest generation, and is never zero.
        peak_mw = np.array([max(ceiling.high.max(), 0) for ceiling in self.ceilings])
        self.temperature_shares = peak_mw / (peak_mw.sum() or 1) + 0.1 / len(chains)
        self.networks: list[Network] = []

    def improve(self, start: Multipliers, out_of_time: Callable[[], bool]) -> Iterator[Multipliers]:
        """After each of `ROUNDS`, yield the multipliers with the highest estimated bound so far."""
        prices = np.c_[start.load, start.water[:, self.buyers], np.zeros(self.problem.months)]
        best, steps = prices, 0
        for this_round in ROUNDS:
            if out_of_time():
                return
            if this_round.storage_steps != steps:
                steps = this_round.storage_steps
                self.networks.clear()  # to free their memory before the new ones are built
                self.networks = self._build_networks(steps)
            # The Hessian overflows if the cost is extremely small or large. `best` is then left unchanged.
            with np.errstate(all="ignore"), suppress(LinAlgError):
                best_bound = self._estimated_bound(best)
                if best_bound < (1 - _CLOSE_ENOUGH) * self.schedule.cost:
                    prices = self._maximize(prices, this_round, out_of_time)
                    if self._estimated_bound(prices) > best_bound:
                        best = prices
            water = np.zeros_like(start.water)
            water[:, self.buyers] = best[:, 1:-1]
            yield admissible(self.problem, Multipliers(best[:, 0], water))

    def _build_networks(self, steps: int) -> list[Network]:
        problem, schedule = self.problem, self.schedule
        scale = np.clip(np.sqrt(_USUAL_SIZE / (len(self.chains) * problem.months)), 0.2, 1.5)
        steps = max(round(steps * scale), 3)

        def build(chain: Chain, ceiling: GenerationCeiling) -> Network:
            first = chain.plants[0]
            storage = np.r_[problem.initial_storage_hm3[first], schedule.storage_hm3[:, first]]
            z = (schedule.release_m3s - problem.natural_inflow_m3s)[:, first]
            # A chain with only one thing to choose, its storage or its release, can afford a finer grid.
            storage_steps = steps if chain.buys else 4 * steps
            release_count = (steps * 2 // 3 + 2) * (1 if problem.plants.is_reservoir[first] else 8)
            return network_of(problem, chain, ceiling, storage, z, storage_steps, release_count)

        return list(self.map_chains(build, self.chains, self.ceilings))

    def _prices_by_chain(self, prices: Array) -> list[Array]:
        """Return each chain's own three columns: (months, 3)."""
        return [np.ascontiguousarray(prices[:, columns]) for columns in self.columns]

    def _soft_maxima(self, prices: Array, temperatures: list[float]) -> Iterator[tuple[float, Array]]:
        """Return each chain's smoothed earnings at its own temperature, with their gradient."""
        by_chain = self._prices_by_chain(prices)
        return self.map_chains(Network.soft_maximum, self.networks, by_chain, temperatures)

    def _estimated_bound(self, prices: Array) -> float:
        """Return the bound that these prices would prove if a chain had no choices outside its network."""
        # Only π is clipped. The second field of `Multipliers` is not read here.
        load_price = admissible(self.problem, Multipliers(prices[:, 0], prices)).load
        temperatures = [_NEARLY_ZERO * self.schedule.cost] * len(self.chains)
        maxima = self._soft_maxima(np.c_[load_price, prices[:, 1:]], temperatures)
        return self._load_term(load_price, _NEARLY_ZERO)[0] - sum(earned for earned, _ in maxima)

    def _load_term(self, price: Array, temperature: float) -> tuple[float, Array, Array]:
        """Return the load's term of the dual at π = `price`, its gradient, and minus its second derivatives.

        A month's term is π·demand + min(a·g² + b·g - π·g) over thermal generation g ≥ 0, where a and b are
        the discounted coefficients of the cost. L-BFGS gets no bounds, so steep parabolas penalize π < 0,
        and π > b where a is 0. They steepen as the temperature falls.
        """
        problem = self.problem
        a, b = np.outer(problem.cost, problem.discount)
        a_min = 0.1 * temperature * self.schedule.cost / problem.months / (1 + problem.demand_mw.max()) ** 2
        above, below, a = np.maximum(price - b, 0), np.minimum(price, 0), np.maximum(a, a_min)
        value = price @ problem.demand_mw - (above**2 / a + below**2 / a_min).sum() / 4
        gradient = problem.demand_mw - (above / a + below / a_min) / 2
        curvature = (np.where(price >= b, 1 / a, 0.0) + np.where(price <= 0, 1 / a_min, 0.0)) / 2
        return value, gradient, curvature

    def _maximize(self, prices: Array, this_round: Round, out_of_time: Callable[[], bool]) -> Array:
        """Run one round of L-BFGS from `prices`, and return the new prices.

        L-BFGS works on a preconditioned `step`: the prices move by R⁻¹ step, where RᵗR is the Hessian of
        its objective at the start. That objective is minus the smoothed dual, divided by `scale`.
        """
        scale = this_round.temperature * self.schedule.cost
        temperatures = (self.temperature_shares * scale / self.problem.months).tolist()
        factors = self._hessian_factors(prices, this_round.temperature, temperatures, scale)

        def prices_after(step: Array) -> Array:
            by_month, moved = step.reshape(len(prices), -1), prices.copy()
            for months, R in factors:
                change = solve_triangular(R, by_month[months].ravel(), check_finite=False)
                moved[months, :-1] += change.reshape(by_month[months].shape)
            return moved

        def objective_and_gradient(step: Array) -> tuple[float, Array]:
            trial, gradient = prices_after(step), np.zeros_like(prices)
            dual, gradient[:, 0], _ = self._load_term(trial[:, 0], this_round.temperature)
            maxima = self._soft_maxima(trial, temperatures)
            for columns, (earned, amounts) in zip(self.columns, maxima, strict=True):
                dual -= earned
                gradient[:, columns] -= amounts
            preconditioned = [
                solve_triangular(R, gradient[months, :-1].ravel(), "T", check_finite=False)
                for months, R in factors
            ]
            return -dual / scale, -np.concatenate(preconditioned) / scale

        def stop_if_late(_: Array) -> None:
            if out_of_time():
                raise StopIteration

        options = {
            "maxiter": this_round.iterations,
            "maxfun": 2 * this_round.iterations,
            "maxcor": 50,
            "ftol": 0,
            "gtol": 1e-7,
        }
        no_step = np.zeros(prices[:, :-1].size)
        found = minimize(
            objective_and_gradient,
            no_step,
            jac=True,
            method="L-BFGS-B",
            callback=stop_if_late,
            options=options,
        )
        return prices_after(found.x)

    def _hessian_factors(
        self, prices: Array, load_temperature: float, temperatures: list[float], scale: float
    ) -> list[tuple[slice, Array]]:
        """Estimate the Hessian of minus the smoothed dual, divided by `scale`, and factorize it.

        The Hessian of a soft maximum is the covariance of the paths' amounts, divided by the temperature.
        It is estimated from samples. A large Hessian is cut into diagonal blocks of consecutive months.
        Returns each block's months and its upper Cholesky factor, which omits the zero column of `prices`.
        """
        months, width = prices.shape
        draws = np.random.default_rng(0).random((_SAMPLES, months + 1))
        sample = partial(Network.sample_paths, draws=draws)
        samples = self.map_chains(sample, self.networks, self._prices_by_chain(prices), temperatures)
        by_chain = list(zip(self.columns, samples, temperatures, strict=True))

        # The load's curvature, and a ridge that keeps the sampled covariance positive definite.
        diagonal = np.zeros_like(prices)
        diagonal[:, 0] = self._load_term(prices[:, 0], load_temperature)[2]
        for columns, paths, temperature in by_chain:
            ridge = _RIDGE * paths.var(axis=0) + 1e-5 * (1 + (paths**2).mean(axis=(0, 1)))
            diagonal[:, columns] += ridge / temperature

        factors, block_months = [], max(_LARGEST_BLOCK // width, 1)
        for first in range(0, months, block_months):
            block = slice(first, first + block_months)
            hessian = np.diag(diagonal[block].ravel())
            row_of = np.arange(len(hessian)).reshape(-1, width)  # by month and column of `prices`
            for columns, paths, temperature in by_chain:
                rows = row_of[:, columns].ravel()
                covariance = np.cov(paths[:, block].reshape(_SAMPLES, -1), rowvar=False)
                hessian[np.ix_(rows, rows)] += covariance / temperature
            priced = row_of[:, :-1].ravel()
            factors.append((block, cholesky(hessian[np.ix_(priced, priced)] / scale, check_finite=False)))
        return factors
