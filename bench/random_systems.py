"""Seeded random hydro systems, for the tests and the benchmarks.

They use every feature of *format 1*, the version of a case folder that states the paper's model (Azevedo,
Oliveira and Soares, 2008). docs/cases.md describes its columns and keywords. All flows here are in m³/s.

The plants form river trees, each numbered from upstream to downstream. Some cases are degenerate on purpose.
Tests cite seeds, so the order of the random draws must not change.
"""

from typing import Any

import numpy as np
import pandas as pd

import ltgs
from ltgs.model.production import Array


def random_problem(seed: int, max_plants: int = 8, max_months: int = 36) -> ltgs.Problem:
    """Return the problem of `random_tables`, which is feasible and always the same for the same arguments."""
    plants, inflows, settings = random_tables(seed, max_plants, max_months)
    return ltgs.build(plants, inflows, **settings)


def random_tables(
    seed: int, max_plants: int = 8, max_months: int = 36
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Any]]:
    """Return the arguments of `ltgs.build`: the plants, the inflows and the keywords.

    The case is feasible by construction: every plant can keep its storage constant and release its inflow.
    It can have up to `max_plants` + 3 plants, because one case in four gets an extra river of three.
    """
    rng = np.random.default_rng(seed)
    count, months = int(rng.integers(1, max_plants + 1)), int(rng.integers(1, max_months + 1))
    # The index of the next plant downstream of each plant, or -1 at the mouth of a river.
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
    load_mw = (1 + plants["capacity_mw"].sum()) * rng.uniform(0.15, 1.3)  # positive even without turbines
    # An empty dictionary means the default cost. It is listed twice, so that half of the cases have it.
    costs: tuple[dict[str, float], ...] = (
        {},
        {},
        {"quadratic": 0.01, "linear": 20.0},
        {"quadratic": 0.0, "linear": 50.0},
    )
    settings = {
        "name": f"random {seed}",
        "inflow_kind": kind,
        "demand_mw": (load_mw * rng.uniform(0.8, 1.2, 12)).tolist() if rng.random() < 0.5 else float(load_mw),
        "calendar_months": bool(rng.random() < 0.5),  # whether months have their real length, or 730 hours
        "cost": costs[rng.integers(len(costs))],
    }
    if rng.random() < 0.15:
        _add_kinks(rng, plants, typical)
    # The next step has its own generator, so that it does not shift the later draws of `rng`. The 3 only
    # selects an independent stream for this seed; `random_studies` uses 2, and `reliability` uses 4.
    coincidence_rng = np.random.default_rng([seed, 3])
    if coincidence_rng.random() < 0.3:
        incremental = _whole_numbers(coincidence_rng, incremental, below)
        natural = _natural_flows(incremental, below)
        inflows[:] = natural if kind == "natural" else incremental
        _add_coincidences(coincidence_rng, plants, natural)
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
    is_headwater = ~np.isin(np.arange(len(below)), below)
    is_always_dry = is_headwater & (rng.random(len(below)) < 0.2)
    is_kept = rng.random(incremental.shape) < rng.choice([0.5, 1])  # about half of the flows, or all of them
    return np.round(incremental) * is_kept * ~is_always_dry


def _add_coincidences(rng: np.random.Generator, plants: pd.DataFrame, natural: Array) -> None:
    """Edit `plants` so that limits coincide with the whole-number flows `natural`, or nearly do.

    - The discharge limits become whole numbers. At some plants, the maximum equals one month's inflow.
    - A tailrace curve is flat above the release `tailrace_max_flow_m3s`, so it has a kink there. At many
      plants, the kink moves to a likely release: one month's inflow, or a discharge limit.
    - Some plants, and all those without inflow, get a final storage target within rounding error of their
      initial storage.
    """
    count = len(plants)
    inflow_m3s = natural[rng.integers(len(natural), size=count), np.arange(count)]  # each in a random month
    max_is_inflow = (rng.random(count) < 0.3) & (inflow_m3s > 0)
    discharge_max_m3s = np.where(max_is_inflow, inflow_m3s, np.ceil(plants["discharge_max_m3s"]))
    discharge_min_m3s = np.minimum(np.floor(plants["discharge_min_m3s"]), natural.min(axis=0))
    plants["discharge_max_m3s"] = discharge_max_m3s
    plants["discharge_min_m3s"] = discharge_min_m3s

    likely_releases = [inflow_m3s, discharge_max_m3s, discharge_min_m3s]
    kink_m3s = np.choose(rng.choice(3, count, p=[0.5, 0.3, 0.2]), likely_releases)
    kink_m3s = kink_m3s * rng.choice([1, 1, 1, 0.999, 1.001], count)  # at that release, or just beside it
    gets_kink, rise_m = (rng.random(count) < 0.7) & (kink_m3s > 0), rng.uniform(0.2, 4, count)
    # Up to the kink, the level rises by rise_m (x - bend x²), where x is the release divided by `kink_m3s`.
    bend = rng.choice([0, 0, 0.3, 0.8], count)  # above 0.5, the level peaks before the kink
    plants.loc[gets_kink, "tailrace_max_flow_m3s"] = kink_m3s[gets_kink]
    plants.loc[gets_kink, "tailrace_1"] = rise_m[gets_kink] / kink_m3s[gets_kink]
    plants.loc[gets_kink, "tailrace_2"] = -(bend * rise_m)[gets_kink] / kink_m3s[gets_kink] ** 2

    gets_target = ~natural.any(axis=0) | (rng.random(count) < 0.1)
    target = plants["initial_storage"] + rng.choice([0, -1, 1], count) * 10 ** rng.uniform(-11, -9, count)
    plants.loc[gets_target, "final_storage"] = target.clip(0, 1)[gets_target]


def _with_lakes(
    rng: np.random.Generator, plants: pd.DataFrame, inflows: pd.DataFrame, kind: str
) -> pd.DataFrame:
    """Return `plants` with one more river: two lakes without turbines, above a plant with a high head.

    Brazil's official planning data have such a river, and it makes the problem degenerate. The release of
    the high-head plant lies on a limit with a large multiplier, while the cost does not depend on which lake
    holds the water. The three new columns of flows are added to `inflows` in place.
    """
    flow_m3s, head_m = 10 ** rng.uniform(1, 2), rng.uniform(200, 700)
    river = pd.DataFrame(0.0, range(3), plants.columns).assign(
        id=["lake0", "lake1", "fall"],  # "fall", as in waterfall, is the high-head plant
        downstream=["lake1", "fall", None],
        capacity_mw=[0, 0, 0.009 * head_m * flow_m3s],
        storage_max_hm3=flow_m3s * rng.uniform(5, 50, 3) * [1, 1, 0],
        discharge_max_m3s=[0, 0, flow_m3s * rng.uniform(1, 2)],
        k=0.009,  # MW per m³/s of discharge and per metre of head
        forebay_0=head_m,
        tailrace_max_flow_m3s=np.nan,
        initial_storage=1.0,
        final_storage=1.0,
    )
    incremental = flow_m3s / 3 * rng.lognormal(0, 0.4, (len(inflows), 3))
    inflows[river["id"].tolist()] = incremental.cumsum(axis=1) if kind == "natural" else incremental
    return pd.concat([plants, river], ignore_index=True)


def _add_kinks(rng: np.random.Generator, plants: pd.DataFrame, flow_m3s: Array) -> None:
    """Edit `plants` so that each tailrace curve has a kink near the plant's typical flow, `flow_m3s`.

    As the release grows, the level rises to a peak and then falls until the kink. Above the kink it is flat.
    """
    kink_m3s = flow_m3s * rng.uniform(0.5, 1.5, len(plants))
    plants["tailrace_max_flow_m3s"] = kink_m3s
    plants["tailrace_1"] = rng.uniform(0, 4, len(plants)) / kink_m3s
    plants["tailrace_2"] = -plants["tailrace_1"] / kink_m3s * rng.uniform(0.55, 1, len(plants))


def _plant(rng: np.random.Generator, flow_m3s: float, least_flow_m3s: float) -> dict[str, float]:
    """Return one row of the plants' table, sized for a typical natural flow of `flow_m3s`.

    The minimum discharge never exceeds `least_flow_m3s`, the plant's lowest natural flow in any month.
    """

    def sometimes(chance: float, value: float) -> float:
        return value if rng.random() < chance else 0.0

    head_m = rng.uniform(20, 150)  # with a full reservoir and no release
    k = rng.uniform(0.008, 0.0092)  # MW per m³/s of discharge and per metre of head
    design_flow_m3s = flow_m3s * rng.uniform(0.8, 2.5)
    discharge_max_m3s = sometimes(0.9, design_flow_m3s)  # one plant in ten has no turbines
    dead_hm3 = flow_m3s * rng.uniform(1, 10)
    full_hm3 = dead_hm3 + sometimes(0.7, flow_m3s * rng.uniform(1, 30))
    forebay_rise_m = head_m * rng.uniform(0.05, 0.4)  # from zero storage to full
    # The tailrace curve is a parabola, which peaks `tailrace_rise_m` above its base at the flow `peak_m3s`.
    tailrace_rise_m = head_m * rng.uniform(0, 0.1)
    peak_m3s = design_flow_m3s * rng.uniform(2, 8)
    initial = 1.0 if rng.random() < 0.4 else sometimes(0.9, rng.random())
    return {
        "capacity_mw": k * head_m * discharge_max_m3s,
        "storage_min_hm3": dead_hm3,
        "storage_max_hm3": full_hm3,
        "discharge_min_m3s": sometimes(0.3, rng.uniform(0, 0.9) * min(least_flow_m3s, discharge_max_m3s)),
        "discharge_max_m3s": discharge_max_m3s,
        "k": k,
        "forebay_0": 100 + head_m - forebay_rise_m,
        "forebay_1": 1.5 * forebay_rise_m / full_hm3,
        "forebay_2": -0.5 * forebay_rise_m / full_hm3**2,
        "tailrace_0": 100.0,
        "tailrace_1": 2 * tailrace_rise_m / peak_m3s,
        "tailrace_2": -tailrace_rise_m / peak_m3s**2,
        "tailrace_max_flow_m3s": sometimes(0.2, peak_m3s * rng.uniform(0.6, 1)) or np.nan,  # NaN: the default
        "head_loss_m": sometimes(0.4, rng.uniform(0, 2)),
        "head_loss_fraction": sometimes(0.4, rng.uniform(0, 0.04)),
        "head_loss_quadratic": sometimes(0.4, rng.uniform(0, 0.04) * head_m / design_flow_m3s**2),
        "initial_storage": initial,
        "final_storage": initial if rng.random() < 0.4 else sometimes(0.5, initial * rng.random()),
    }
