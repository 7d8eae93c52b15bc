"""How a run's tables compare with those committed in figures/."""

import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reproduce import machine
from reproduce.exhibit import Table, csv_text

_FOLDER = "figures/tables"
_MOST_SHOWN = 8  # differences in one table
_LEFT_OUT = ("not run",)  # by `make reproduce`, unlike `make reproduce-all`


@dataclass(frozen=True)
class Committed:
    source: str
    tables: Mapping[str, str]  # CSV, by name

    @classmethod
    def read(cls) -> "Committed":
        """From git, since an earlier run may have replaced the files. Call this before writing any."""
        if listing := machine.git("ls-tree", "--name-only", f"HEAD:{_FOLDER}"):
            names = [name.removesuffix(".csv") for name in listing.splitlines() if name.endswith(".csv")]
            texts = {name: machine.git("show", f"HEAD:{_FOLDER}/{name}.csv") or "" for name in names}
            return cls("the committed results", texts)
        files = (machine.ROOT / _FOLDER).glob("*.csv")
        texts = {file.stem: file.read_text("utf-8", "replace") for file in files}
        return cls(f"the results that were in {_FOLDER} (git has none)", texts)

    def against(self, tables: Mapping[str, Table]) -> str:
        """What matches within each table's tolerances, and what does not."""
        matching, differing, unmatched = [], [], []
        for name, table in tables.items():
            if not table.held:
                continue
            pairs = _paired(table, self.tables.get(name, ""))
            faults = list(_differences(table, pairs))
            if lone := len(table.frame) - len(pairs):
                unmatched.append(f"{name} ({lone} of {len(table.frame)} rows)")
            if faults:
                differing.append(
                    f"  Differs: {name}, in {len(faults)} of {len(pairs) * len(table.held)} values"
                )
                differing += [f"    {fault}" for fault in faults[:_MOST_SHOWN]]
                differing += [f"    and {len(faults) - _MOST_SHOWN} more"] * (len(faults) > _MOST_SHOWN)
                differing += [f"    (Rounding alone can change {table.fragile}.)"] * bool(table.fragile)
            elif len(pairs):
                matching.append(f"{name} ({len(pairs) * len(table.held)})")
        if not (matching or differing or unmatched):
            return ""
        lines = [f"Against {self.source}, leaving out times:"]
        lines += [f"  Within tolerance (values): {', '.join(matching)}."] * bool(matching)
        lines += differing or ["  Nothing differs."] * bool(matching)
        lines += [f"  With no counterpart: {', '.join(unmatched)}."] * bool(unmatched)
        return "\n".join(lines)


def _paired(table: Table, theirs: str) -> pd.DataFrame:
    """The rows that both have and both ran, as text. Their columns get the suffix ' then'."""
    columns = [*table.keys, *table.held]
    try:
        ours, then = (
            pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False, usecols=columns)
            for text in (csv_text(table.frame), theirs)
        )
    except ValueError:  # no such table, or one of another layout
        return pd.DataFrame()
    pairs = ours.merge(then, on=list(table.keys), suffixes=("", " then"))
    return pairs[~pairs.isin(_LEFT_OUT).any(axis=1)]


def _differences(table: Table, pairs: pd.DataFrame) -> Iterator[str]:
    for _, row in pairs.iterrows():
        for column, tolerance in table.held.items():
            now, then = row[column], row[f"{column} then"]
            if now != then and not _close(now, then, tolerance):
                allowed = f" (tolerance {tolerance:g})" if tolerance else ""
                place = ", ".join(filter(None, row[list(table.keys)]))
                yield f"{place}: {column} is {now or '-'}, was {then or '-'}{allowed}"


def _close(now: Any, then: Any, tolerance: float) -> bool:
    try:
        return math.isclose(float(now), float(then), rel_tol=tolerance)
    except ValueError:
        return False
