from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ltgs
from ltgs.operation.operating_rule import operate, split_releases
from ltgs.validation.infeasibility import describe_shortage

GRANDE = ltgs.load("grande", months=1)
EXAMPLE = ltgs.load("grande-thermal", months=1)


@given(st.integers(0, 10_000))
def test_any_decision_ends_within_bounds_unless_no_month_could(seed):
    random, count = np.random.default_rng(seed), len(GRANDE.plants)
    plants = replace(
        GRANDE.plants, discharge_min_m3s=GRANDE.plants.discharge_max_m3s * random.uniform(0, 0.3, count)
    )
    problem = GRANDE.replace(
        plants=plants,
        inflow_m3s=random.normal(80, 10 ** random.uniform(1, 2.5), (1, count)),
        initial_storage_hm3=plants.storage_at(random.random(count)),
        final_storage_hm3=plants.storage_min_hm3,
    )
    storage = plants.storage_at(random.random(count))
    decision = ltgs.Decision(*random.uniform(0, 2, (2, count)) * plants.discharge_max_m3s, storage)
    outcome = operate(problem, 0, problem.initial_storage_hm3, decision)
    assert (outcome is None) == bool(describe_shortage(problem))
    assert outcome is None or ltgs.evaluate(problem, *split_releases(problem, [outcome])).feasible


@settings(max_examples=150)
@given(st.integers(0, 10_000))
def test_any_decision_keeps_a_months_limits_unless_none_could(seed):
    random, plants = np.random.default_rng(seed), EXAMPLE.plants

    def some(values):
        return np.where(random.random(len(plants)) < 0.2, values, np.nan)

    low, high = map(plants.storage_at, np.sort(random.random((2, len(plants))), axis=0))
    least, release, most = (
        plants.discharge_max_m3s * random.uniform(*ends, len(plants))
        for ends in ((0, 0.2), (0, 0.6), (0.2, 1))
    )
    limits = (low, high, least, most, release, plants.capacity_mw * random.uniform(0.4, 1, len(plants)))
    problem = EXAMPLE.replace(
        limits=dict(zip(EXAMPLE.limits._fields, map(some, limits), strict=True)),
        release_shortfall_per_hm3=[None, 1.0][seed % 2],
        inflow_m3s=random.uniform(0, 10 ** random.uniform(1.5, 2.7), len(plants)),
        initial_storage_hm3=plants.storage_at(random.random(len(plants))),
        final_storage_hm3=plants.storage_min_hm3,
    )
    storage, reserve = map(plants.storage_at, random.random((2, len(plants))))
    decision = ltgs.Decision(*random.uniform(0, 2, (2, len(plants))) * most, storage, reserve)
    outcome = operate(problem, 0, problem.initial_storage_hm3, decision)
    kept = outcome is not None and ltgs.evaluate(problem, *split_releases(problem, [outcome])).feasible
    assert kept == (not describe_shortage(problem))


def test_a_release_is_drawn_from_upstream_before_a_reserve():
    problem = EXAMPLE.replace(
        inflow_m3s=0, release_shortfall_per_hm3=None, final_storage_hm3=EXAMPLE.plants.storage_min_hm3
    )
    full, nothing = problem.initial_storage_hm3, np.zeros(len(problem.plants))
    reserve = np.where(problem.plants.downstream < 0, full, 0)
    outcome = operate(problem, 0, full, ltgs.Decision(nothing, nothing, full, reserve))
    assert outcome.storage_hm3[-1] == full[-1] and outcome.release_m3s[-1] == pytest.approx(700)
