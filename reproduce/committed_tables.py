"""Compare the tables of a new run with those committed in figures/tables.

Rows are matched by `Table.keys`, and only the columns in `Table.tolerances` are compared. The result is a
message for the user: a difference does not fail the run.
"""

import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from reproduce import machine
from reproduce.exhibit import Table, csv_text

_FOLDER = "figures/tables"
_MOST_SHOWN = 8  # the number of differences that are listed for one table
_NOT_RUN = ("not run",)  # the status of a run that only `make reproduce-all` makes


@dataclass(frozen=True)
class CommittedTables:
    source: str  # where the tables came from, in words
    tables: Mapping[str, str]  # {table name: CSV text}

    @classmethod
    def read(cls) -> "CommittedTables":
        """Read the tables of the last commit, since an earlier run may have overwritten the files.

        Without git this reads the files themselves, so call it before writing any table.
        """
        if listing := machine.git("ls-tree", "--name-only", f"HEAD:{_FOLDER}"):
            names = [name.removesuffix(".csv") for name in listing.splitlines() if name.endswith(".csv")]
            texts = {name: machine.git("show", f"HEAD:{_FOLDER}/{name}.csv") or "" for name in names}
            return cls("the committed results", texts)
        files = (machine.ROOT / _FOLDER).glob("*.csv")
        texts = {file.stem: file.read_text("utf-8", "replace") for file in files}
        return cls(f"the results that were in {_FOLDER} (git has none)", texts)

    def compare(self, tables: Mapping[str, Table]) -> str:
        """Return a message that lists what matches, what differs and what has no committed counterpart."""
        matching, differing, unmatched = [], [], []
        for name, table in tables.items():
            if not table.tolerances:
                continue
            pairs = _matched_rows(table, self.tables.get(name, ""))
            value_count = len(pairs) * len(table.tolerances)
            if lone_rows := len(table.frame) - len(pairs):
                unmatched.append(f"{name} ({lone_rows} of {len(table.frame)} rows)")
            if differences := list(_differences(table, pairs)):
                differing.append(f"  Differs: {name}, in {len(differences)} of {value_count} values")
                differing += [f"    {difference}" for difference in differences[:_MOST_SHOWN]]
                if len(differences) > _MOST_SHOWN:
                    differing.append(f"    and {len(differences) - _MOST_SHOWN} more")
                if table.rounding_affects:
                    differing.append(f"    (Rounding alone can change {table.rounding_affects}.)")
            elif value_count:
                matching.append(f"{name} ({value_count})")
        if not (matching or differing or unmatched):
            return ""
        lines = [f"Against {self.source}, leaving out times:"]
        if matching:
            lines.append(f"  Within tolerance (values): {', '.join(matching)}.")
        if matching and not differing:
            lines.append("  Nothing differs.")
        lines += differing
        if unmatched:
            lines.append(f"  With no counterpart: {', '.join(unmatched)}.")
        return "\n".join(lines)


def _matched_rows(table: Table, committed_csv: str) -> pd.DataFrame:
    """Join the new table with the committed one, as text. Drop the rows that say "not run" in either table.

    The committed table's columns get the suffix " then", as in "now and then".
    """
    columns = [*table.keys, *table.tolerances]
    try:
        ours, then = (
            pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False, usecols=columns)
            for text in (csv_text(table.frame), committed_csv)
        )
    except ValueError:  # the committed table is missing, or has other columns
        return pd.DataFrame()
    pairs = ours.merge(then, on=list(table.keys), suffixes=("", " then"))
    return pairs[~pairs.isin(_NOT_RUN).any(axis=1)]


def _differences(table: Table, pairs: pd.DataFrame) -> Iterator[str]:
    for _, row in pairs.iterrows():
        for column, tolerance in table.tolerances.items():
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
