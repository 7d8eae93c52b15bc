"""The paper's model on a deck's hydro plants, as a case of format 1.

It has one constant demand, one quadratic cost, and reservoirs that start and end full. This is what
`ltgs import-newave` writes without `--full`. data/build.py lays out the built-in cases in the same way.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ltgs.model.production import Cost
from ltgs.newave.conversion.case_draft import CaseDraft, inflow_table
from ltgs.newave.deck import Deck
from ltgs.newave.hydro.hydro_system import HydroSystem
from ltgs.newave.hydro.tailrace_range import limit_tailrace_ranges
from ltgs.newave.study_calendar import month_of

DRY_START, MONTHS = "1952-05", 60  # the paper's dry period


def paper_case(deck: Deck, hydro: HydroSystem, demand_mw: float | None, cost: Cost) -> CaseDraft:
    """Return the case, and add its assumptions to the deck's notes. The default demand is the capacity."""
    limit_tailrace_ranges(hydro.plants, deck.notes)
    plants, flows = hydro.plant_table(), hydro.natural_flow_m3s
    months, record_start = min(MONTHS, len(flows)), month_of(hydro.first_year, 1)
    months_before_drought = int((np.datetime64(DRY_START) - record_start).astype(int))
    start = DRY_START if 0 <= months_before_drought <= len(flows) - months else str(record_start)
    demand = round(float(plants["capacity_mw"].sum()), 1) if demand_mw is None else float(demand_mw)
    deck.notes.assumed(
        f"a demand of {demand:g} MW (--demand; by default the installed capacity); a monthly cost of "
        f"{cost.quadratic:g} g² + {cost.linear:g} g, where g is the non-hydro generation in MW (--quadratic, "
        f"--linear); {months} months from {start}, with reservoirs full at both ends (see case.toml)"
    )
    deck.notes.not_modelled(
        "the deck's own study, which --full imports: its calendar, initial storages, expansion, outages, "
        "minimum releases, evaporation, load and thermal plants"
    )
    settings = {"name": deck.title, "start": start, "months": months, "demand_mw": demand}
    return format_1_draft(plants, flows, hydro.first_year, settings, cost)


def format_1_draft(
    plants: pd.DataFrame, natural_m3s: np.ndarray, first_year: int, settings: Mapping[str, Any], cost: Cost
) -> CaseDraft:
    """Return a case with these plants and flows. `settings` gives its name, start, months and demand."""
    tables = {"plants": plants, "inflows": inflow_table(plants, natural_m3s, first_year)}
    all_settings = {
        "format": 1,
        **settings,
        **dict.fromkeys(tables),  # This places the names of the files in case.toml.
        "inflow_kind": "natural",
        "initial_storage": 1.0,
        "final_storage": 1.0,
    }
    return CaseDraft(tables, all_settings, {"quadratic": cost.quadratic, "linear": cost.linear})
