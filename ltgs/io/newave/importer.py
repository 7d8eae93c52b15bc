"""`ltgs import-newave`: a deck as an ordinary case folder."""

from pathlib import Path

import numpy as np
import pandas as pd

from ltgs.errors import InputError
from ltgs.io.case import load
from ltgs.io.newave import convert, deck, rivers
from ltgs.io.output import require_empty, staged

_NOT_MODELLED = (
    "Not modelled: every other file of the deck (changes in modif.dat, expansion, thermal plants, load, "
    "submarkets and their links), evaporation, diversions, pumping, minimum outflows and outages."
)


def import_deck(source: Path, folder: Path, demand_mw: float | None, cost: tuple[float, float]) -> list[str]:
    """Write the case, and return what was left out and assumed."""
    require_empty(folder)
    registry = deck.read_registry(*deck.read_bytes(source, "hidr.dat"))
    flows = deck.read_flows(*deck.read_bytes(source, "vazoes.dat"))
    path, content = deck.read_bytes(source, "confhd.dat")
    listed = deck.read_configuration(path, content)
    below = rivers.downstream_of_real_plants(path, listed)
    if not below:
        raise InputError(f"{path}: lists no plant that is real and built")
    plants, columns = _plants(path, listed.loc[list(below)], registry, flows)
    plants.insert(2, "downstream", list(below.values()))
    natural = flows[:, columns]

    years = listed["ano_inicio_historico"]
    first_year = int(years[years > 0].min()) if (years > 0).any() else 1931
    months, dry = min(60, len(flows)), 12 * (1952 - first_year) + 4
    start = "1952-05" if 0 <= dry <= len(flows) - months else f"{first_year:04}-01"
    demand = round(float(plants["capacity_mw"].sum()), 1) if demand_mw is None else demand_mw
    settings = {"name": f"NEWAVE {source.resolve().name}", "start": start, "months": months}
    with staged(folder) as stage:
        convert.write_case(stage, plants, natural.clip(0), first_year, settings | {"demand_mw": demand}, cost)
        try:
            load(stage)
        except InputError as error:
            faults = (fault.replace(str(stage), "") for fault in error.faults)
            raise InputError(*(f"{source}: would give a faulty case: {fault}" for fault in faults)) from error

    fictitious = rivers.is_fictitious(listed)
    named = {
        "Left out as fictitious": listed[fictitious],
        "Left out as not yet built": listed[~fictitious & ~listed.index.isin(below)],
        "Negative flows raised to zero": listed.loc[plants["id"][(natural < 0).any(axis=0)]],
        "No flow at all on record": listed.loc[plants["id"][~natural.any(axis=0)]],
    }
    last = np.datetime64(f"{first_year:04}-01") + len(flows) - 1
    return [
        f"Wrote {len(plants)} plants to {folder}, with flows from {first_year}-01 to {last}.",
        *(
            f"{title}: {', '.join(f'{code} {name}' for code, name in table['nome_usina'].items())}."
            for title, table in named.items()
            if len(table)
        ),
        f"Assumed: a demand of {demand:g} MW (--demand; by default the installed capacity); a monthly cost "
        f"of {cost[0]:g} g² + {cost[1]:g} g (--quadratic, --linear); {months} months from {start}, with "
        "reservoirs full at both ends (see case.toml).",
        _NOT_MODELLED,
    ]


def _plants(
    path: Path, real: pd.DataFrame, registry: pd.DataFrame, flows: np.ndarray
) -> tuple[pd.DataFrame, list[int]]:
    """The rows of plants.csv, and each plant's column of `flows`: confhd.dat's gauge, unless that is dry."""
    rows, columns = [], []
    for code, plant in real.iterrows():
        place = f"{path}, line {plant['line']}"
        if not deck.is_registered(registry, code):
            raise InputError(f"{place}: plant {code} is not in hidr.dat")
        if not 1 <= plant["posto"] <= flows.shape[1]:
            raise InputError(f"{place}: gauge {plant['posto']} is not among vazoes.dat's {flows.shape[1]}")
        entry = registry.loc[code]
        numbers = convert.plant_row(entry, is_reservoir=entry["tipo_regulacao"] not in ("D", "S"))
        rows.append({"id": code, "name": plant["nome_usina"], **numbers})
        gauges = [g - 1 for g in (plant["posto"], entry["posto"]) if 1 <= g <= flows.shape[1]]
        columns.append(next((g for g in gauges if flows[:, g].any()), gauges[0]))
    return pd.DataFrame(rows), columns
