"""From the registry's fields to a case folder. `make data` and the importer share this."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ltgs.io.writing import write_csv

_PERCENT, _METRES = 1, 2  # kinds of head loss


class Draft(NamedTuple):
    """A case that is yet to be written."""

    tables: Mapping[str, pd.DataFrame]  # by their keys in case.toml
    settings: Mapping[str, Any]
    cost: Mapping[str, float]

    def write(self, folder: Path) -> None:
        names = {key: f"{key.removesuffix('_mw')}.csv" for key in self.tables}
        for key, table in self.tables.items():
            write_csv(table, folder / names[key])
        keys = {**self.settings, **names}
        lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
        lines += ["", "[cost]", *(f"{key} = {value}" for key, value in self.cost.items()), ""]
        (folder / "case.toml").write_text("\n".join(lines), encoding="utf-8", newline="\n")


def over_machines(entry: Mapping[str, Any], rating: str) -> float:
    """The sum of the machines' nominal `potencia` or `vazao`."""
    sets = range(1, min(int(entry["numero_conjuntos_maquinas"]), 5) + 1)
    return sum(entry[f"maquinas_conjunto_{s}"] * entry[f"{rating}_nominal_conjunto_{s}"] for s in sets)


def has_unknown_loss(entry: Mapping[str, Any]) -> bool:
    """Whether `plant_row` would drop a head loss."""
    return entry["tipo_perda"] not in (_PERCENT, _METRES) and entry["perdas"] != 0


def plant_row(entry: Mapping[str, Any], is_reservoir: bool) -> dict[str, float]:
    """A plant's numbers in plants.csv. A run-of-river plant stays at its maximum volume."""
    last = min(entry["numero_polinomios_jusante"], 6)  # the one for a full reservoir downstream
    tailrace = [entry[f"a{power}_jusante_{last}"] if last > 0 else 0.0 for power in range(5)]
    if not any(tailrace):
        tailrace[0] = entry["canal_fuga_medio"]
    return {
        "capacity_mw": over_machines(entry, "potencia"),
        "storage_min_hm3": entry["volume_minimo" if is_reservoir else "volume_maximo"],
        "storage_max_hm3": entry["volume_maximo"],
        "discharge_max_m3s": over_machines(entry, "vazao"),
        "k": entry["produtibilidade_especifica"],
        **{f"forebay_{power}": entry[f"a{power}_volume_cota"] for power in range(5)},
        **{f"tailrace_{power}": value for power, value in enumerate(tailrace)},
        "head_loss_m": entry["perdas"] if entry["tipo_perda"] == _METRES else 0.0,
        "head_loss_fraction": entry["perdas"] / 100 if entry["tipo_perda"] == _PERCENT else 0.0,
    }


def inflow_table(plants: pd.DataFrame, natural_m3s: np.ndarray, first_year: int) -> pd.DataFrame:
    """`natural_m3s` has a column per row of `plants`."""
    inflows = pd.DataFrame(natural_m3s, columns=plants["id"].astype(str).tolist())
    inflows.insert(0, "month", (np.datetime64(f"{first_year:04}-01") + np.arange(len(inflows))).astype(str))
    return inflows


def paper_case(
    plants: pd.DataFrame,
    natural_m3s: np.ndarray,
    first_year: int,
    settings: Mapping[str, Any],
    cost: tuple[float, float],
) -> Draft:
    """Of format 1. Reservoirs start and end full."""
    tables = {"plants": plants, "inflows": inflow_table(plants, natural_m3s, first_year)}
    keys = {"format": 1, **settings, **dict.fromkeys(tables)}
    keys |= {"inflow_kind": "natural", "initial_storage": 1.0, "final_storage": 1.0}
    return Draft(tables, keys, {"quadratic": cost[0], "linear": cost[1]})
