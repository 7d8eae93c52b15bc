"""A system with its whole inflow record, from which problems are cut."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ltgs.errors import InputError
from ltgs.model.plants import Plants
from ltgs.model.problem import Problem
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
    demand_mw: Series | Array  # dated, or twelve numbers from January
    initial_storage_hm3: Array
    final_storage_hm3: Array
    cost: Cost
    calendar_months: bool = False

    def problem(self, start: str, months: int) -> Problem:
        if not isinstance(start, str) or not re.fullmatch(r"[0-9]{4}-(0[1-9]|1[0-2])", start):
            raise InputError(f"start: '{start}' is not a month; write it as YYYY-MM, such as 1952-05")
        if isinstance(months, bool) or not isinstance(months, int | np.integer) or months < 1:
            raise InputError(f"months: expected a whole number from 1 up, not {months!r}")
        inflow = self.inflow_m3s.cut(start, months)
        edges = np.datetime64(start, "M") + np.arange(months + 1)
        if isinstance(self.demand_mw, Series):
            demand = self.demand_mw.cut(start, months)
        else:
            demand = self.demand_mw[edges[:-1].astype(int) % 12]
        if self.calendar_months:
            hours = np.diff(edges.astype("datetime64[h]")).astype(float)
        else:
            hours = np.full(months, float(HOURS_PER_MEAN_MONTH))
        return Problem(
            self.name,
            self.plants,
            start,
            inflow,
            demand,
            hours * HM3_PER_M3S_HOUR,
            self.initial_storage_hm3.copy(),
            self.final_storage_hm3.copy(),
            self.cost,
            case=self,
        )
