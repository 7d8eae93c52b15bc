"""Building a case that applies the paper's model to the hydro plants of a deck (NEWAVE's input files).

The paper is Azevedo, Oliveira and Soares (2008). Its model has one constant demand, one quadratic cost, and
reservoirs that start and end full. Format 1 is the version of the case folder that holds this model (see
docs/cases.md), and a draft is a case in memory that is not yet written.

`ltgs import-newave` writes such a case without `--full`. data/build.py also calls `format_1_draft`, to build
the built-in cases.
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

DRY_START, MONTHS = "1952-05", 60  # the first month and the length of the paper's dry period


def paper_case(deck: Deck, hydro: HydroSystem, demand_mw: float | None, cost: Cost) -> CaseDraft:
    """Return the case, and add its assumptions to `deck.notes`, which are shown to the user.

    If `demand_mw` is None, the demand is the total installed capacity of the hydro plants. The case covers
    the dry period if the flow record contains all of it, and otherwise begins with the record.
    """
    # This modifies `hydro.plants`. Where a plant's tailrace polynomial is not valid for large releases, it
    # sets the release beyond which the level is constant. So it must run before the table of plants is made.
    limit_tailrace_ranges(hydro.plants, deck.notes)
    plants, flows = hydro.plant_table(), hydro.natural_flow_m3s
    months, record_start = min(MONTHS, len(flows)), month_of(hydro.first_year, 1)
    months_before_dry_start = int((np.datetime64(DRY_START) - record_start).astype(int))
    start = DRY_START if 0 <= months_before_dry_start <= len(flows) - months else str(record_start)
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
    """Return a case with these plants and flows. `settings` gives its name, start, months and demand.

    `natural_m3s` has the natural flows, shaped (months, plants), from January of `first_year`.
    """
    tables = {"plants": plants, "inflows": inflow_table(plants, natural_m3s, first_year)}
    # case.toml lists its keys in the order of `all_settings`. The keys "plants" and "inflows" get None here
    # only to reserve their positions, and `CaseDraft.write` replaces each None with the name of a file.
    file_name_placeholders = dict.fromkeys(tables)
    all_settings = {
        "format": 1,
        **settings,
        **file_name_placeholders,
        "inflow_kind": "natural",
        "initial_storage": 1.0,  # Both are fractions of useful storage, so 1.0 means full.
        "final_storage": 1.0,
    }
    return CaseDraft(tables, all_settings, {"quadratic": cost.quadratic, "linear": cost.linear})
