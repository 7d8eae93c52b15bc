"""The price of each hm³ by which a plant misses its minimum release, for `release_shortfall_per_hm3`.

The result goes in the section [cost] of case.toml. NEWAVE's penalid.dat calls this price VAZMIN, and usually
states it per MWh. Like NEWAVE, this module converts it with the mean productivity (MW per m³/s) of all
plants. The fictitious plants (see cascades.py) count as zero in that mean.
"""

import numpy as np

from ltgs.model.case import HM3_PER_M3S_HOUR
from ltgs.model.production import net_head_m
from ltgs.newave.deck import Deck
from ltgs.newave.hydro.hydro_plant import HydroPlant
from ltgs.newave.hydro.hydro_system import HydroSystem
from ltgs.newave.readers.penalties import read_release_penalty


def shortfall_price_per_hm3(deck: Deck, hydro: HydroSystem, deficit_per_mwh: float) -> float:
    """Return the price per hm³, from penalid.dat or, if that gives none, from the cost of deficit."""
    per_mwh, per_hm3 = read_release_penalty(deck)
    origin = f"the highest price on VAZMIN in {deck.name('penalid.dat')}"
    if not per_hm3:
        if not per_mwh:
            per_mwh, origin = deficit_per_mwh, "the cost of deficit, as the deck has no price on VAZMIN"
        productivities = [_productivity(plant) for plant in hydro.plants] + [0.0] * hydro.fictitious_count
        productivity = np.mean(productivities)
        per_hm3 = round(per_mwh * productivity / HM3_PER_M3S_HOUR)
        origin = (
            f"{per_mwh:g} per MWh ({origin}) × the plants' mean productivity of {productivity:.4f} MW per "
            f"m³/s × {1 / HM3_PER_M3S_HOUR:.1f} hours for 1 m³/s to pass 1 hm³"
        )
    deck.notes.assumed(f"a missed minimum release costs {per_hm3:,.0f} per hm³: {origin}")
    return float(per_hm3)


def _productivity(plant: HydroPlant) -> float:
    """Return the plant's MW per m³/s when it is half full and its turbines pass its mean flow."""
    if not plant.has_turbines:
        return 0.0
    flow = min(plant.natural_flow_m3s.mean(), plant.row["discharge_max_m3s"])
    head_m = net_head_m(plant.curves, np.mean(plant.storage_range_hm3), flow, flow)
    return max(plant.row["k"] * head_m, 0.0)
