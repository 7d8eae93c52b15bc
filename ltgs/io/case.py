"""Reading a case folder."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from ltgs.model.case import Case, Series
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem
from ltgs.model.production import Cost, Curves, tailrace_turning_flow


def load(
    case: str, period: str | None = None, start: str | None = None, months: int | None = None
) -> Problem:
    folder = Path(__file__).parents[2] / "data" / "cases" / case
    settings = tomllib.loads((folder / "case.toml").read_text())
    table = pd.read_csv(folder / "plants.csv", dtype={"id": str, "downstream": str})
    ids = tuple(table["id"])
    column = {name: table[name].to_numpy(float, copy=True) for name in table.columns[3:]}
    forebay, tailrace = (np.array([column[f"{c}_{i}"] for i in range(5)]) for c in ("forebay", "tailrace"))
    turn = [tailrace_turning_flow(c, q) for c, q in zip(tailrace.T, column["discharge_max_m3s"], strict=True)]
    zero = np.zeros(len(ids))
    plants = Plants(
        ids,
        tuple(table["name"]),
        np.array([ids.index(d) if d in ids else -1 for d in table["downstream"]]),
        column["capacity_mw"],
        column["storage_min_hm3"],
        column["storage_max_hm3"],
        zero,
        column["discharge_max_m3s"],
        Curves(
            column["k"],
            forebay,
            tailrace,
            np.array(turn),
            column["head_loss_m"],
            column["head_loss_fraction"],
            zero,
        ),
    )
    flows = pd.read_csv(folder / "inflows.csv")
    record = Series("inflows.csv", flows["month"][0], plants.incremental(flows[list(ids)].to_numpy(float)))
    full = plants.storage_max_hm3
    whole = Case(
        settings["name"], plants, record, np.full(12, float(settings["demand_mw"])), full, full, Cost()
    )
    return whole.problem(start or ("1980-05" if period == "wet" else "1952-05"), months or 60)
