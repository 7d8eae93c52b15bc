"""Seeded random *studies*, for the tests and the benchmarks: cases that use the features of format 2.

Each takes the rivers of `random_systems` and adds a random choice of monthly limits, generation caps,
discounting, thermal plants, areas and links. These are what format 2 of a case folder adds to the paper's
model; docs/format-2.md describes them. Tests cite seeds, so the order of the random draws must not change.
"""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

import ltgs
from bench.random_systems import random_tables
from ltgs.model.production import Array, generation_mw


def random_study(seed: int, max_plants: int = 8, max_months: int = 36) -> ltgs.Problem:
    """Return a feasible problem, which is always the same for the same arguments."""
    plants, inflows, settings = study_tables(seed, max_plants, max_months)
    return ltgs.build(plants, inflows, **settings)


def study_tables(
    seed: int, max_plants: int = 8, max_months: int = 36
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Any]]:
    """Return the arguments of `ltgs.build`: the plants, the inflows and the keywords.

    The case is feasible by construction: each reservoir can keep as much of its initial storage as the
    monthly maxima allow. As in `random_tables`, it can have up to `max_plants` + 3 plants.
    """
    plants, inflows, settings = random_tables(seed, max_plants, max_months)
    base = ltgs.build(plants, inflows, **settings)
    rng = np.random.default_rng([seed, 2])  # the 2 selects a stream independent of those in `random_tables`
    cost = {"discount_rate": rng.choice([0.0, 0.12, 0.5])}
    if rng.random() < 0.5:
        cost["release_shortfall_per_hm3"] = 10 ** rng.uniform(1, 6.5)
    settings |= {"cap_generation": bool(rng.random() < 0.6)}
    settings["limits"] = _limits(rng, base, soft="release_shortfall_per_hm3" in cost)
    if rng.random() < 0.2:  # one case in five has no areas, thermal plants or links
        return plants, inflows, settings | {"cost": settings["cost"] | cost}
    areas = list("ABCDE"[: rng.integers(1, 6)])
    plants["area"] = rng.choice(areas, len(plants))
    shares = rng.dirichlet(np.ones(len(areas))) * (rng.random(len(areas)) < 0.8)  # some areas get no demand
    demand = base.demand_mw[:, None] * shares * rng.uniform(0.9, 1.1, (base.months, len(areas)))
    load_mw = base.demand_mw.mean()
    settings |= {
        "demand_mw": pd.DataFrame(demand, inflows.index, areas),
        "thermal": _thermal(rng, areas, load_mw),
        "cost": cost | {"deficit_per_mwh": 10 ** rng.uniform(2.7, 4)},
    }
    if links := _links(rng, areas, load_mw):
        settings["links"] = pd.DataFrame(links)
    return plants, inflows, settings


def _limits(rng: np.random.Generator, base: ltgs.Problem, soft: bool) -> pd.DataFrame:
    """Return a table of monthly limits. `soft` means that a release below the minimum is only penalized."""
    plants, shape, flow = base.plants, base.inflow_m3s.shape, base.natural_inflow_m3s

    def share() -> Array:
        """Draw shares from 0 to 1. Many are exactly 0 or 1, which leaves the feasible set no interior."""
        return np.clip(rng.uniform(-0.1, 1.1, shape), 0, 1)

    def sometimes(values: Array, usual: Any = np.nan) -> Array:
        """Return `values` in some months of some plants, and `usual` elsewhere. NaN sets no monthly limit."""
        return np.where((rng.random(shape[1]) < 0.4) & (rng.random(shape) < rng.random()), values, usual)

    dead_hm3 = plants.storage_min_hm3
    plant_min_m3s, plant_max_m3s = plants.discharge_min_m3s, plants.discharge_max_m3s
    # The power 0.3 moves the shares toward 1, so that most ceilings are high.
    ceiling_hm3 = sometimes(plants.storage_at(share() ** 0.3), plants.storage_max_hm3)
    ceiling_hm3 = np.maximum(ceiling_hm3, base.final_storage_hm3)
    # These are the storages of a feasible schedule. The other limits are drawn so that it stays feasible.
    feasible_hm3 = np.minimum.accumulate(np.minimum(ceiling_hm3, base.initial_storage_hm3))
    discharge_max_m3s = sometimes(plant_min_m3s + share() * (plant_max_m3s - plant_min_m3s), plant_max_m3s)
    discharge_min_m3s = sometimes(share() * np.minimum(discharge_max_m3s, flow), plant_min_m3s)
    # No cap may lie below what the minimum discharge generates.
    forced_mw = generation_mw(plants.curves, base.mean_storage_hm3(feasible_hm3), discharge_min_m3s, 0.0)
    columns = {
        "storage_min_hm3": sometimes(
            np.minimum(dead_hm3 + share() * (feasible_hm3 - dead_hm3), feasible_hm3)
        ),
        "storage_max_hm3": ceiling_hm3,
        "discharge_min_m3s": discharge_min_m3s,
        "discharge_max_m3s": discharge_max_m3s,
        "release_min_m3s": sometimes(share() * (1.5 * flow.mean(axis=0) if soft else flow)),
        "capacity_mw": np.maximum(sometimes(share(), 0.85) * plants.capacity_mw, 1.02 * forced_mw),
    }
    places = {"month": np.repeat(base.dates.astype(str), shape[1]), "plant": plants.ids * shape[0]}
    return pd.DataFrame(places | {name: values.ravel() for name, values in columns.items()})


def _thermal(rng: np.random.Generator, areas: list[str], load_mw: float) -> pd.DataFrame:
    """Return thermal plants. Some cost nothing, tie in cost, must run, or stop for a month a year."""
    rows = []
    for n in range(count := rng.integers(1, 9)):
        max_mw = load_mw / count * rng.uniform(0.1, 1.5)
        unit = {"id": f"t{n}", "area": rng.choice(areas)}
        price = rng.choice([0, 100, rng.uniform(10, 800)], p=[0.05, 0.15, 0.8])
        min_mw = max_mw * rng.choice([0, 1, rng.random()], p=[0.7, 0.1, 0.2])
        rows.append(unit | {"cost_per_mwh": price, "generation_min_mw": min_mw, "generation_max_mw": max_mw})
        if rng.random() < 0.3:
            rows.append(unit | {"month": rng.integers(1, 13), "generation_min_mw": 0, "generation_max_mw": 0})
    return pd.DataFrame(rows)


def _links(rng: np.random.Generator, areas: list[str], load_mw: float) -> list[dict[str, Any]]:
    """Return one-way links between areas. Some are in effect unlimited, and some close for a month a year."""
    rows = []
    for start, end in permutations(areas, 2):
        if rng.random() < 0.6:
            capacity = 1e9 if rng.random() < 0.1 else load_mw * rng.uniform(0, 0.3)
            rows.append({"from": start, "to": end, "capacity_mw": capacity})
            if rng.random() < 0.2:
                rows.append(rows[-1] | {"month": rng.integers(1, 13), "capacity_mw": 0})
    return rows
