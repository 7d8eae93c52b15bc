"""Check each step of the proof against the model's formulas, and the whole bound against the solvers."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ltgs
from bench.random_systems import random_problem
from ltgs.lower_bound import cells, generation_ceiling, proof
from ltgs.lower_bound.chains import chains_of
from ltgs.lower_bound.proof import Multipliers, earnings_of, prove
from ltgs.model.production import generation_mw

SEVERAL_OPTIMA = (140, 232, 329, 386)  # seeds of problems with more than one local optimum
# These have each variation of `system`, both, and neither. Seed 13 is the one that shows a missing margin.
SEEDS = (0, 1, 2, 3, 5, 8, 11, 13, 14)


@cache
def system(seed):
    """Return a random problem.

    Every third has monthly bounds and a discount rate. Every fifth has tailraces that rise to the forebay.
    """
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    plants, shape = problem.plants, problem.inflow_m3s.shape
    if seed in SEVERAL_OPTIMA:
        return problem
    if seed % 5 == 0:
        plants.curves.tailrace[3] = 30 / (1 + plants.discharge_max_m3s) ** 3
        plants.curves.head_loss_quadratic[:] *= 15
    if seed % 3:
        return problem
    initial, least = problem.initial_storage_hm3, plants.discharge_min_m3s
    limits = {
        "storage_min_hm3": initial - rng.random(shape) * (initial - plants.storage_min_hm3),
        "storage_max_hm3": initial + rng.random(shape) * (plants.storage_max_hm3 - initial),
        "discharge_max_m3s": least + rng.uniform(0.3, 1, shape) * (plants.discharge_max_m3s - least),
    }
    return problem.replace(limits=limits, discount_rate=0.3)


@cache
def best_of_ten_starts(seed):
    return ltgs.solve(system(seed), starts=10)


def marginal_prices(result):
    problem = result.problem
    water = np.nan_to_num(result.array("water_value_per_hm3")) * problem.hm3_per_m3s[:, None]
    return Multipliers(result.totals.marginal_cost.to_numpy() * problem.discount, water)


def chain_mw(problem, chain, t, mean_hm3, z, rng):
    """Return a chain's exact generation at random discharges, most of which are at their upper limit."""
    release = problem.natural_inflow_m3s[t] + z[:, None]
    least, most = (
        problem.bounds.discharge_min_m3s[t],
        np.minimum(problem.bounds.discharge_max_m3s[t], release),
    )
    discharge = least + rng.uniform(-0.5, 3, release.shape).clip(0, 1) * (most - least)
    storage = np.tile(problem.plants.storage_max_hm3, (len(z), 1))
    storage[:, chain.plants[0]] = mean_hm3
    return generation_mw(problem.plants.curves, storage, discharge, release)[:, chain.plants].sum(axis=1)


def excess_over_cells(seed, count):
    """Return the largest sampled excess of a month's true earnings over the table's, rounded as in step 4."""
    problem, rng, worst = system(seed), np.random.default_rng(seed), -np.inf
    prices = Multipliers(rng.random(problem.months), rng.uniform(-0.2, 1, problem.inflow_m3s.shape))
    for chain in chains_of(problem):
        earnings, least, span = (
            earnings_of(problem, chain, prices),
            chain.storage.min(),
            np.ptp(chain.storage),
        )
        steps, width = (count, span / count) if span else (0, 1.0)
        shares, (bought, sold) = cells.level_ceilings(earnings.ceiling, least, width, steps), prices.of(chain)
        for t in rng.integers(problem.months, size=3):
            opening, closing = (rng.uniform(*chain.storage[:, when], 3000) for when in (t, t + 1))
            w = np.interp(rng.uniform(-0.5, 1.5, 3000), [0, 1], chain.w[:, t])
            z = w + (opening - closing) / problem.hm3_per_m3s[t]
            allowed = z >= chain.z[0, t]
            opening, closing, w, z = (values[allowed] for values in (opening, closing, w, z))
            true = prices.load[t] * chain_mw(problem, chain, t, (opening + closing) / 2, z, rng)
            true += sold[t] * z - bought[t] * w
            table = earnings.table(t, width * np.arange(-steps, steps + 1), 1)
            places = (np.array([opening, closing]) - least) / width
            edges, mean = np.sort(np.r_[places % 1, [0 * z, 0 * z + 1]], axis=0), 0 * z
            for low, high in zip(edges, edges[1:], strict=False):  # one draw rounds both storages
                a, b = np.minimum(places // 1 + (places % 1 > low), steps).astype(int)
                lowest, highest = np.where(high > low, table[:, a - b + steps], 0)
                mean += (high - low) * (lowest + shares[a + b] * (highest - lowest))
            worst = max(worst, ((true - mean) / (1 + np.abs(true))).max(initial=-np.inf))
    return worst


def overshoot(seed, count):
    """Return the relative excess of the bound over the best cost, at the solver's own prices."""
    problem = system(seed)
    best, chains = best_of_ten_starts(seed), chains_of(problem)
    prices = proof.admissible(problem, marginal_prices(best))
    earned = sum(cells.most_earned(earnings_of(problem, chain, prices), count) for chain in chains)
    return (proof._load_terms(problem, prices.load).sum() - earned - best.objective) / (1 + best.objective)


@pytest.mark.parametrize("seed", [*SEEDS, *SEVERAL_OPTIMA])
def test_the_bound_is_below_every_schedule_that_the_solvers_find(seed):
    problem = system(seed)
    results = [best_of_ten_starts(seed), ltgs.solve(problem, "ipopt", max_iterations=200)]
    costs, chains = [result.objective for result in results if result.feasible], chains_of(problem)
    assert prove(problem, chains, marginal_prices(results[0]), 300).lower_bound <= min(costs)
    assert overshoot(seed, 3) <= 1e-9
    z = results[0].array("discharge_m3s") + results[0].array("spill_m3s") - problem.natural_inflow_m3s
    assert sorted(plant for chain in chains for plant in chain.plants) == list(range(len(problem.plants)))
    for chain in chains:  # its plants share one z, within its range
        own = z[:, chain.plants].T
        assert np.ptp(own, axis=0).max() < 1e-3
        assert (chain.z[0] - 1e-3 <= own).all() and (own <= chain.z[1] + 1e-3).all()


@settings(max_examples=12)
@given(st.sampled_from(SEEDS), st.floats(0, 3), st.floats(0, 3), st.integers(1, 50))
def test_any_multipliers_and_any_number_of_cells_give_a_bound(seed, load, water, count):
    problem, rng = system(seed), np.random.default_rng(seed)
    best = best_of_ten_starts(seed)
    noisy = (
        x * (1 + size**4 * rng.normal(size=x.shape))
        for x, size in zip(marginal_prices(best), (load, water), strict=True)
    )
    assert prove(problem, chains_of(problem), Multipliers(*noisy), count).lower_bound <= best.objective


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("count", [1, 7])
def test_each_cells_bound_is_above_dense_samples_within_it(seed, count):
    assert excess_over_cells(seed, count) <= 1e-9


@pytest.mark.parametrize("seed", SEEDS)
def test_the_ceiling_on_generation_holds_between_few_nodes(seed):
    problem, rng = system(seed), np.random.default_rng(seed)
    for chain in chains_of(problem):
        ceiling, t = generation_ceiling.ceiling_of(problem, chain, 4), rng.integers(problem.months)
        z = np.interp(rng.uniform(0, ceiling.z.shape[1] - 1, 5000), range(ceiling.z.shape[1]), ceiling.z[t])
        mean = rng.uniform(chain.storage.min(), chain.storage.max(), 5000)
        low, high = (np.interp(z, ceiling.z[t], mw[t]) for mw in (ceiling.low, ceiling.high))
        true = chain_mw(problem, chain, t, mean, z, rng)
        assert (true <= low + ceiling.relative_level(mean) * (high - low) + 1e-9 * (1 + np.abs(true))).all()


def test_a_forebay_that_peaks_within_a_cell_is_enclosed():
    problem = ltgs.load("furnas", months=2)
    problem.plants.curves.forebay[:, 0] = [700, 2e-7 * 14_001, -1e-7, 0, 0]
    ceiling = generation_ceiling.ceiling_of(problem, chain := chains_of(problem)[0], 4)
    shares = ceiling.relative_level(np.linspace(chain.storage.min(), chain.storage.max(), 100_001))
    assert shares.min() >= 0 and shares.max() <= 1
    assert cells.level_ceilings(ceiling, chain.storage.min(), np.ptp(chain.storage), 1).min() >= shares.max()


@pytest.mark.parametrize("removed", ["corners", "head", "corners and head"])
def test_without_the_cells_error_terms_these_checks_fail(monkeypatch, removed):
    def at_nodes(ceiling, least, width, count):
        return ceiling.relative_level(least + width / 2 * np.arange(2 * count + 1)).clip(0, 1)

    if "corners" in removed:
        monkeypatch.setattr(cells, "_month_table", cells._month_table.py_func)
        monkeypatch.setattr(cells, "_corner_margins", lambda nodes, *_: 0 * nodes)
    if "head" in removed:
        monkeypatch.setattr(cells, "level_ceilings", at_nodes)
    assert any(excess_over_cells(seed, 7) > 1e-4 for seed in SEEDS)
    if "and" in removed:
        assert any(overshoot(seed, 3) > 1e-4 for seed in SEEDS)


@pytest.mark.parametrize(("period", "cost"), [("wet", (0.04, 0)), ("dry", (0, 50))])
def test_with_constant_heads_the_bound_is_the_optimum(period, cost):
    problem = ltgs.load("grande", period, months=12).replace(cost=cost)
    curves = problem.plants.curves
    level = np.zeros((2, 5, len(problem.plants)))
    level[0, 0] = 10 + np.arange(len(problem.plants)) * 4
    flat = replace(problem.plants, curves=curves._replace(forebay=level[0], tailrace=level[1]))
    best = ltgs.solve(problem := problem.replace(plants=flat))
    bound = prove(problem, chains_of(problem), marginal_prices(best), 4000).lower_bound
    assert 0 <= 1 - bound / best.objective < 1e-4


def test_the_recursion_is_the_best_path_through_the_tables():
    rng, count = np.random.default_rng(0), 9
    table, after, place = np.sort(rng.random((4, 19)), axis=0), rng.random(10), np.sort(3 * rng.random(19))
    table[:, :5] = table[:, -2:] = -np.inf
    edges = place.astype(int).searchsorted(range(4))
    expected = [
        max(
            after[b] + np.interp(place[a + b], range(4), table[:, a - b + count].clip(-1e9))
            for b in range(2, 8)
        )
        for a in range(10)
    ]
    assert cells._step_back(after, 2, 7, table, edges, place % 1) == pytest.approx(expected)
