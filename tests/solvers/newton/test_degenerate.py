"""Grande's plants rewired at random, with the features that leave a barrier method no interior."""

from dataclasses import replace

import numpy as np
import pytest

import ltgs


def degenerate(base, seed):
    random, count = np.random.default_rng(seed), len(base.plants)
    start = f"{random.integers(1931, 2014)}-{random.integers(1, 13):02}"
    problem, plants = base.window(start, int(random.choice([1, 2, 5, 12, 36]))), base.plants
    below = [
        random.integers(i + 1, count) if i < count - 1 and random.random() < 0.85 else -1
        for i in range(count)
    ]
    flowing = random.random(problem.inflow_m3s.shape) > random.choice([0, 0.2, 0.8])
    inflow = np.abs(problem.inflow_m3s) * flowing * random.choice([0.1, 1, 3])
    rated = plants.discharge_max_m3s
    most = rated * (random.random(count) > 0.15)
    curves = plants.curves._replace(
        head_loss_quadratic=random.random(count) * 2 / rated**2,
        tailrace_max_flow_m3s=np.minimum(
            plants.curves.tailrace_max_flow_m3s, rated * random.uniform(0.5, 3, count)
        ),
    )
    plants = replace(plants, downstream=np.array(below), discharge_max_m3s=most, curves=curves)
    least = np.minimum(most, plants.natural(inflow).min(axis=0) * random.choice([0, 0.5, 1, 1.02]))
    initial = random.choice([0, 0.5, 1], count)
    return problem.replace(
        plants=replace(plants, discharge_min_m3s=least),
        inflow_m3s=inflow,
        initial_storage_hm3=plants.storage_at(initial),
        final_storage_hm3=plants.storage_at(initial * random.choice([0, 1], count)),
        demand_mw=random.choice([500, 2000, 8000]) * random.uniform(0.5, 1, problem.months),
        cost=[(0.04, 0), (0.04, 50), (0, 50)][seed % 3],
    )


def test_degenerate_systems_are_solved_or_shown_infeasible():
    base = ltgs.load("grande")
    assert {ltgs.solve(degenerate(base, seed)).status for seed in range(100)} == {"optimal", "infeasible"}


def test_a_pivot_swamped_by_rounding_is_recovered():
    """With a linear cost, a month where hydro just meets demand has a huge rank-one term."""
    result = ltgs.solve(degenerate(ltgs.load("grande"), 947))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(28258.58, rel=1e-6)
