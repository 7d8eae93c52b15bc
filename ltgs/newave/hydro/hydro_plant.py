"""One hydro plant of a deck (NEWAVE's input files), while the importer computes its row of plants.csv.

A plant's code is its number in the deck. Its position is its index in the list of imported plants. A machine
is one turbine with its generator.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ltgs.model.production import Array, Curves, level, tailrace_turning_flow
from ltgs.newave.readers.hydro_configuration import PlantListing
from ltgs.newave.readers.hydro_expansion import NewMachine
from ltgs.newave.readers.hydro_modifications import PlantModifications
from ltgs.newave.readers.plant_registry import RegistryEntry
from ltgs.newave.study_calendar import Dates

RATINGS = ("capacity_mw", "discharge_max_m3s")  # the columns of plants.csv to which each machine adds


@dataclass
class HydroPlant:
    listing: PlantListing  # from confhd.dat
    entry: RegistryEntry  # from hidr.dat
    modifications: PlantModifications  # from modif.dat
    row: dict[str, Any]  # its row of plants.csv, which the steps of the import fill in
    natural_flow_m3s: Array  # the whole historical record of its gauge, which begins in January
    river_path: list[int]  # the position of this plant, and then of each plant downstream in turn
    new_machines: list[NewMachine]  # those that start during the study; `row` already counts them
    first_month: np.datetime64 | None  # for a new plant, the month after its dead storage is filled

    @property
    def label(self) -> str:
        return self.listing.label

    @property
    def position(self) -> int:
        return self.river_path[0]

    @property
    def downstream(self) -> int | None:
        """The position of the next plant down the river, if there is one."""
        return self.river_path[1] if len(self.river_path) > 1 else None

    @property
    def storage_range_hm3(self) -> tuple[float, float]:
        return self.row["storage_min_hm3"], self.row["storage_max_hm3"]

    @property
    def is_reservoir(self) -> bool:
        return self.row["storage_max_hm3"] > self.row["storage_min_hm3"]

    @property
    def has_turbines(self) -> bool:
        return self.row["discharge_max_m3s"] > 0

    @property
    def curves(self) -> Curves:
        """The data of the production function, as the case will have it once `row` is written and loaded."""
        row, tailrace = self.row, self.polynomial("tailrace")
        stated_max_flow = row.get("tailrace_max_flow_m3s")
        return Curves(
            k=row["k"],
            forebay=self.polynomial("forebay"),
            tailrace=tailrace,
            tailrace_max_flow_m3s=stated_max_flow
            or tailrace_turning_flow(tailrace, row["discharge_max_m3s"]),
            head_loss_m=row["head_loss_m"],
            head_loss_fraction=row["head_loss_fraction"],
            head_loss_quadratic=0.0,
        )

    def polynomial(self, name: str) -> Array:
        """Return the five coefficients of the "forebay" or the "tailrace", lowest power first."""
        return np.array([self.row[f"{name}_{power}"] for power in range(5)])

    def set_polynomial(self, name: str, coefficients: Any) -> None:
        for power in range(5):
            self.row[f"{name}_{power}"] = float(coefficients[power]) if power < len(coefficients) else 0.0

    def forebay_m(self, share: float) -> float:
        """Return the forebay level when the plant holds that share of its useful storage."""
        low, high = self.storage_range_hm3
        return float(level(self.polynomial("forebay"), low + share * (high - low)))

    def exists(self, dates: Dates) -> Any:
        """Return a mask of the months in which the plant has been built."""
        return dates >= (dates[0] if self.first_month is None else self.first_month)

    def expands_after(self, month: np.datetime64) -> bool:
        """Return whether the plant itself, or any of its machines, starts after that month."""
        starts = [self.first_month, *(machine.first_month for machine in self.new_machines)]
        return any(start is not None and start > month for start in starts)

    def installed(self, rating: str, dates: Dates) -> Array:
        """Return one of `RATINGS` in each month, counting only the machines that have started by then."""
        pending_rating = np.zeros(len(dates))  # the total of the machines that have not started yet
        for machine in self.new_machines:
            pending_rating[dates < machine.first_month] += getattr(machine, rating)
        return np.where(self.exists(dates), np.maximum(self.row[rating] - pending_rating, 0), 0.0)
