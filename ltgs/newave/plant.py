"""One hydro plant of a deck, on its way to a row of plants.csv."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ltgs.model.production import Array, Curves, level, tailrace_turning_flow
from ltgs.newave.changes import Changes, Entry
from ltgs.newave.expansion import Machine
from ltgs.newave.general import Dates
from ltgs.newave.rivers import Listing

HELD = "tailrace_max_flow_m3s"
RATINGS = ("capacity_mw", "discharge_max_m3s")


@dataclass
class Plant:
    listing: Listing
    entry: Entry
    changes: Changes
    row: dict[str, Any]
    flow_m3s: Array  # its gauge's whole record, from January
    course: list[int]  # its own position among the plants, and those down its river
    machines: list[Machine]  # those that start during the study, and are counted in `row`
    built: np.datetime64 | None  # the first month of a new lake

    @property
    def label(self) -> str:
        return self.listing.label

    @property
    def storage_range_hm3(self) -> tuple[float, float]:
        return self.row["storage_min_hm3"], self.row["storage_max_hm3"]

    @property
    def is_reservoir(self) -> bool:
        return self.row["storage_max_hm3"] > self.row["storage_min_hm3"]

    @property
    def curves(self) -> Curves:
        """As the case will have them."""
        row, tailrace = self.row, self.curve("tailrace")
        held = row.get(HELD) or tailrace_turning_flow(tailrace, row["discharge_max_m3s"])
        losses = row["head_loss_m"], row["head_loss_fraction"], 0.0
        return Curves(row["k"], self.curve("forebay"), tailrace, held, *losses)

    def curve(self, name: str) -> Array:
        return np.array([self.row[f"{name}_{power}"] for power in range(5)])

    def set_curve(self, name: str, coefficients: Any) -> None:
        padded = np.r_[coefficients, np.zeros(5)][:5].tolist()
        self.row |= {f"{name}_{power}": value for power, value in enumerate(padded)}

    def forebay_m(self, share: float) -> float:
        """At that share of the useful storage."""
        low, high = self.storage_range_hm3
        return float(level(self.curve("forebay"), low + share * (high - low)))

    def exists(self, dates: Dates) -> Any:
        return dates >= (dates[0] if self.built is None else self.built)

    def grows_after(self, month: np.datetime64) -> bool:
        """Whether its lake or any of its machines is still awaited in that month."""
        starts = [self.built, *(machine.month for machine in self.machines)]
        return any(start is not None and start > month for start in starts)

    def installed(self, rating: str, dates: Dates) -> Array:
        """One of `RATINGS`, in each month."""
        awaited = sum((dates < machine.month) * getattr(machine, rating) for machine in self.machines)
        return np.maximum(self.row[rating] - awaited, 0) * self.exists(dates)
