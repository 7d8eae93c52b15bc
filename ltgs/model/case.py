"""A system with its whole inflow record, from which problems are cut."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.model.grid import Grid
from ltgs.model.limits import Limits
from ltgs.model.plants import Plants
from ltgs.model.production import Array, Cost

HM3_PER_M3S_HOUR = 3600 / 1e6
HOURS_PER_MEAN_MONTH = 730


@dataclass(frozen=True, eq=False)
class Series:
    """A row of values for each of some consecutive months."""

    source: str  # where they came from, for messages
    start: str  # YYYY-MM
    values: Array

    @property
    def dates(self) -> NDArray[np.datetime64]:
        return np.datetime64(self.start, "M") + np.arange(len(self.values))

    def cut(self, start: str, months: int) -> Array:
        first = int((np.datetime64(start, "M") - np.datetime64(self.start, "M")).astype(int))
        if first < 0 or first + months > len(self.values):
            raise InputError(
                f"{self.source}: the window of {months} months from {start} is outside the record, "
                f"which runs from {self.start} to {self.dates[-1]}"
            )
        return self.values[first : first + months].copy()


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    plants: Plants
    inflow_m3s: Series  # incremental
    demand_mw: Series | Array  # dated, with a column per area if there are several; or twelve from January
    initial_storage_hm3: Array
    final_storage_hm3: Array
    cost: Cost
    calendar_months: bool = False
    # What format 2 adds, as in `Problem`.
    inflow_start: str | None = None
    limits: Limits | None = None
    grid: Grid | None = None
    cap_generation: bool = False
    discount_rate: float = 0.0
    release_shortfall_per_hm3: float | None = None
