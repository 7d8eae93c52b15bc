"""A draft: a case held in memory, ready to be written as a case folder (see docs/cases.md).

The importer of NEWAVE's files and data/build.py both use it.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ltgs.io.writing import write_csv
from ltgs.newave.study_calendar import month_of


class CaseDraft(NamedTuple):
    tables: Mapping[str, pd.DataFrame]  # by their keys in case.toml
    settings: Mapping[str, Any]  # the other keys at the top of case.toml
    cost: Mapping[str, float]  # the section [cost] of case.toml

    def write(self, folder: Path) -> None:
        """Write each table as a CSV file, and write case.toml.

        In case.toml, the line that names a table's file comes after the settings. But if `settings` has that
        table's key, the line takes the position of the key, whose value in `settings` is ignored.
        """
        file_names = {key: f"{key.removesuffix('_mw')}.csv" for key in self.tables}
        for key, table in self.tables.items():
            write_csv(table, folder / file_names[key])
        top_level = {**self.settings, **file_names}
        lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in top_level.items()]
        lines += ["", "[cost]", *(f"{key} = {value}" for key, value in self.cost.items()), ""]
        (folder / "case.toml").write_text("\n".join(lines), encoding="utf-8", newline="\n")


def inflow_table(plants: pd.DataFrame, flows_m3s: np.ndarray, first_year: int) -> pd.DataFrame:
    """Return inflows.csv, from flows shaped (months, plants) that begin in January of `first_year`."""
    inflows = pd.DataFrame(flows_m3s, columns=plants["id"].astype(str).tolist())
    inflows.insert(0, "month", (month_of(first_year, 1) + np.arange(len(inflows))).astype(str))
    return inflows
