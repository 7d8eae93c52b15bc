"""The meaning of the fields of hidr.dat, NEWAVE's registry of hydro plants (cadastro de usinas).

A plant has up to five sets (conjuntos) of identical machines. It also has up to six tailrace polynomials
(polinômios de jusante), each for one level of the reservoir downstream. The importer uses this module, and so
does data/build.py for the built-in cases.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

RegistryEntry = dict[str, Any]  # one plant's fields, under the names that the library inewave gives them

EVAPORATION_FIELDS = tuple(  # in mm, from January to December
    f"evaporacao_{month}"
    for month in ("JAN", "FEV", "MAR", "ABR", "MAI", "JUN", "JUL", "AGO", "SET", "OUT", "NOV", "DEZ")
)
_LOSS_IN_PERCENT, _LOSS_IN_METRES = 1, 2  # the values of "tipo_perda", the kind of head loss


def is_registered(registry: pd.DataFrame, code: int) -> bool:
    """Return whether the registry has a plant with that code. An unused record has a blank name."""
    return code in registry.index and bool(str(registry["nome_usina"][code] or "").strip(" \0"))


def total_rating(entry: Mapping[str, Any], rating: str) -> float:
    """Sum a nominal rating over the plant's machines: "potencia" in MW, or "vazao" in m³/s."""
    sets = range(1, min(int(entry["numero_conjuntos_maquinas"]), 5) + 1)
    return sum(entry[f"maquinas_conjunto_{s}"] * entry[f"{rating}_nominal_conjunto_{s}"] for s in sets)


def has_unknown_head_loss(entry: Mapping[str, Any]) -> bool:
    """Return whether the plant has a head loss of an unknown kind, which `plant_row` takes as zero."""
    return entry["tipo_perda"] not in (_LOSS_IN_PERCENT, _LOSS_IN_METRES) and entry["perdas"] != 0


def plant_row(entry: Mapping[str, Any], is_reservoir: bool) -> dict[str, float]:
    """Return the plant's numeric columns of plants.csv. Unless `is_reservoir`, it stays at maximum volume."""
    # The tailrace polynomials are numbered from 1. The last one is for a full reservoir downstream.
    last = min(entry["numero_polinomios_jusante"], 6)
    tailrace = [entry[f"a{power}_jusante_{last}"] if last > 0 else 0.0 for power in range(5)]
    if not any(tailrace):
        tailrace[0] = entry["canal_fuga_medio"]  # the mean tailrace level
    return {
        "capacity_mw": total_rating(entry, "potencia"),
        "storage_min_hm3": entry["volume_minimo" if is_reservoir else "volume_maximo"],
        "storage_max_hm3": entry["volume_maximo"],
        "discharge_max_m3s": total_rating(entry, "vazao"),
        "k": entry["produtibilidade_especifica"],
        **{f"forebay_{power}": entry[f"a{power}_volume_cota"] for power in range(5)},
        **{f"tailrace_{power}": value for power, value in enumerate(tailrace)},
        "head_loss_m": entry["perdas"] if entry["tipo_perda"] == _LOSS_IN_METRES else 0.0,
        "head_loss_fraction": entry["perdas"] / 100 if entry["tipo_perda"] == _LOSS_IN_PERCENT else 0.0,
    }
