"""Seeded random hydro systems that use every feature of case format 1, for the tests and the benchmarks.

The plants form river trees, each numbered from upstream to downstream. Some cases are degenerate on purpose.
Tests cite seeds, so the order of the random draws must not change.
"""

from typing import Any

import numpy as np
import pandas as pd

import ltgs
from ltgs.model.production import Array


def random_problem(seed: int, max_plants: int = 8, max_months: int = 36) -> ltgs.Problem:
    """Return a feasible problem, which is always the same for the same arguments."""
    plants, inflows, settings = random_tables(seed, max_plants, max_months)
    return ltgs.build(plants, inflows, **settings)


def random_tables(
    seed: int, max_plants: int = 8, max_months: int = 36
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Any]]:
    """Return the arguments of `ltgs.build`: the plants, the inflows and the keywords.

    The case is feasible by construction: every plant can keep its storage constant and release its inflow.
    """
    rng = np.random.default_rng(seed)
    count, months = int(rng.integers(1, max_plants + 1)), int(rng.integers(1, max_months + 1))
    below = [
        int(rng.integers(i + 1, count)) if i < count - 1 and rng.random() < 0.8 else -1 for i in range(count)
    ]
    typical = 10 ** rng.uniform(1, 3, count)
    season = 1 + 0.7 * np.sin(np.arange(months)[:, None] * np.pi / 6 + rng.uniform(0, 2 * np.pi, count))
    incremental = typical * season * rng.lognormal(0, 0.4, (months, count))
    if rng.random() < 0.2:
        incremental[rng.integers(months)] = 0
    natural, typical = _natural_flows(incremental, below), _natural_flows(typical, below)
    plants = pd.DataFrame(
        {"id": f"p{i}", "downstream": f"p{j}" if j >= 0 else None}
        | _plant(rng, typical[i], natural[:, i].min())
        for i, j in enumerate(below)
    )
    kind = "natural" if rng.random() < 0.5 else "incremental"
    dates = pd.period_range(f"2000-{rng.integers(1, 13):02}", periods=months, freq="M")
    inflows = pd.DataFrame(natural if kind == "natural" else incremental, dates, plants["id"].tolist())
    load = (1 + plants["capacity_mw"].sum()) * rng.uniform(0.15, 1.3)
    costs: tuple[dict[str, float], ...] = (
        {},
        {},
        {"quadratic": 0.01, "linear": 20.0},
        {"quadratic": 0.0, "linear": 50.0},
    )
    settings = {
        "name": f"random {seed}",
        "inflow_kind": kind,
        "demand_mw": (load * rng.uniform(0.8, 1.2, 12)).tolist() if rng.random() < 0.5 else float(load),
        "calendar_months": bool(rng.random() < 0.5),
        "cost": costs[rng.integers(len(costs))],
    }
    if rng.random() < 0.15:
        _add_kinks(rng, plants, typical)
    if (coincidences := np.random.default_rng([seed, 3])).random() < 0.3:
        incremental = _whole_numbers(coincidences, incremental, below)
        natural = _natural_flows(incremental, below)
        inflows[:] = natural if kind == "natural" else incremental
        _add_coincidences(coincidences, plants, natural)
    if rng.random() < 0.25:
        plants = _with_lakes(rng, plants, inflows, kind)
    return plants, inflows, settings


def _natural_flows(incremental: Array, below: list[int]) -> Array:
    """Sum incremental flows down the rivers. `below` has each plant's downstream index, or -1."""
    natural = incremental.copy()
    for i, j in enumerate(below):
        if j >= 0:
            natural[..., j] += natural[..., i]
    return natural


def _whole_numbers(rng: np.random.Generator, incremental: Array, below: list[int]) -> Array:
    """Return the flows as people type them: rounded, often zero, and at some headwaters always zero."""
    dry = ~np.isin(np.arange(len(below)), below) & (rng.random(len(below)) < 0.2)
    return np.round(incremental) * (rng.random(incremental.shape) < rng.choice([0.5, 1])) * ~dry


def _add_coincidences(rng: np.random.Generator, plants: pd.DataFrame, natural: Array) -> None:
    """Edit `plants` so that limits coincide with the whole-number flows `natural`, or nearly do.

    The flow beyond which a tailrace level is constant becomes one that the plant is likely to release: an
    inflow, or a limit of its turbines. Some plants, and all those without inflow, get a final storage target
    within rounding error of their initial storage.
    """
    count = len(plants)
    most = plants["discharge_max_m3s"] = np.ceil(plants["discharge_max_m3s"])
    least = plants["discharge_min_m3s"] = np.minimum(
        np.floor(plants["discharge_min_m3s"]), natural.min(axis=0)
    )
    inflow = natural[rng.integers(len(natural), size=count), np.arange(count)]
    most = plants["discharge_max_m3s"] = np.where((rng.random(count) < 0.3) & (inflow > 0), inflow, most)

    held = np.choose(rng.choice(3, count, p=[0.5, 0.3, 0.2]), [inflow, most, least])
    held = held * rng.choice([1, 1, 1, 0.999, 1.001], count)
    chosen, rise_m = (rng.random(count) < 0.7) & (held > 0), rng.uniform(0.2, 4, count)
    bend = rng.choice([0, 0, 0.3, 0.8], count)  # above 0.5, the level peaks before the flow `held`
    plants.loc[chosen, "tailrace_max_flow_m3s"] = held[chosen]
    plants.loc[chosen, "tailrace_1"] = rise_m[chosen] / held[chosen]
    plants.loc[chosen, "tailrace_2"] = -(bend * rise_m)[chosen] / held[chosen] ** 2

    near = ~natural.any(axis=0) | (rng.random(count) < 0.1)
    target = plants["initial_storage"] + rng.choice([0, -1, 1], count) * 10 ** rng.uniform(-11, -9, count)
    plants.loc[near, "final_storage"] = target.clip(0, 1)[near]


def _with_lakes(
    rng: np.random.Generator, plants: pd.DataFrame, inflows: pd.DataFrame, kind: str
) -> pd.DataFrame:
    """Add a river like one in the official system: two lakes without turbines above a high-head plant.

    This makes the problem degenerate. That plant's release lies on a limit with a large multiplier, while the
    cost does not depend on which lake holds the water. The lakes' flows are added to `inflows` in place.
    """
    flow, head = 10 ** rng.uniform(1, 2), rng.uniform(200, 700)
    lakes = pd.DataFrame(0.0, range(3), plants.columns).assign(
        id=["lake0", "lake1", "fall"],
        downstream=["lake1", "fall", None],
        capacity_mw=[0, 0, 0.009 * head * flow],
        storage_max_hm3=flow * rng.uniform(5, 50, 3) * [1, 1, 0],
        discharge_max_m3s=[0, 0, flow * rng.uniform(1, 2)],
        k=0.009,
        forebay_0=head,
        tailrace_max_flow_m3s=np.nan,
        initial_storage=1.0,
        final_storage=1.0,
    )
    incremental = flow / 3 * rng.lognormal(0, 0.4, (len(inflows), 3))
    inflows[lakes["id"].tolist()] = incremental.cumsum(axis=1) if kind == "natural" else incremental
    return pd.concat([plants, lakes], ignore_index=True)


def _add_kinks(rng: np.random.Generator, plants: pd.DataFrame, flow_m3s: Array) -> None:
    """Make each tailrace level constant from an ordinary flow past its peak, which makes a kink."""
    held = flow_m3s * rng.uniform(0.5, 1.5, len(plants))
    plants["tailrace_max_flow_m3s"] = held
    plants["tailrace_1"] = rng.uniform(0, 4, len(plants)) / held
    plants["tailrace_2"] = -plants["tailrace_1"] / held * rng.uniform(0.55, 1, len(plants))


def _plant(rng: np.random.Generator, flow_m3s: float, least_flow_m3s: float) -> dict[str, float]:
    """Return one row of the plants' table, sized for a typical natural flow of `flow_m3s`."""

    def sometimes(chance: float, value: float) -> float:
        return value if rng.random() < chance else 0.0

    head, k = rng.uniform(20, 150), rng.uniform(0.008, 0.0092)
    size = flow_m3s * rng.uniform(0.8, 2.5)
    turbines = sometimes(0.9, size)
    dead = flow_m3s * rng.uniform(1, 10)
    full = dead + sometimes(0.7, flow_m3s * rng.uniform(1, 30))
    rise, tail, peak = head * rng.uniform(0.05, 0.4), head * rng.uniform(0, 0.1), size * rng.uniform(2, 8)
    initial = 1.0 if rng.random() < 0.4 else sometimes(0.9, rng.random())
    return {
        "capacity_mw": k * head * turbines,
        "storage_min_hm3": dead,
        "storage_max_hm3": full,
        "discharge_min_m3s": sometimes(0.3, rng.uniform(0, 0.9) * min(least_flow_m3s, turbines)),
        "discharge_max_m3s": turbines,
        "k": k,
        "forebay_0": 100 + head - rise,
        "forebay_1": 1.5 * rise / full,
        "forebay_2": -0.5 * rise / full**2,
        "tailrace_0": 100.0,
        "tailrace_1": 2 * tail / peak,
        "tailrace_2": -tail / peak**2,
        "tailrace_max_flow_m3s": sometimes(0.2, peak * rng.uniform(0.6, 1)) or np.nan,
        "head_loss_m": sometimes(0.4, rng.uniform(0, 2)),
        "head_loss_fraction": sometimes(0.4, rng.uniform(0, 0.04)),
        "head_loss_quadratic": sometimes(0.4, rng.uniform(0, 0.04) * head / size**2),
        "initial_storage": initial,
        "final_storage": initial if rng.random() < 0.4 else sometimes(0.5, initial * rng.random()),
    }
