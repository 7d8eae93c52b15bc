"""The folders that `--out` writes."""

from os import PathLike
from typing import Any

import pandas as pd

from ltgs import __version__
from ltgs.io.output import staged, to_json, write_csv
from ltgs.plots import plot
from ltgs.result import Result
from ltgs.studies.comparison import Comparison, Windows

_TABLES = ("schedule", "totals", "history")
# An earlier run's file must not pass for part of this one.
_NOT_ALWAYS_WRITTEN = (
    *(f"{name}.csv" for name in (*_TABLES, "comparison")),
    "convergence.png",
    "generation.png",
    "profiles.png",
    "release.png",
    "storage.png",
    "trajectories.png",
    "water_value.png",
)


def save_result(result: Result, folder: str | PathLike[str]) -> None:
    _save(result, result.summary(), {name: getattr(result, name) for name in _TABLES}, folder)


def save_comparison(comparison: Comparison, folder: str | PathLike[str]) -> None:
    tables = {name: _stacked(comparison, name) for name in _TABLES} | {"comparison": comparison.table}
    _save(comparison, _listing(comparison), tables, folder)


def save_windows(windows: Windows, folder: str | PathLike[str]) -> None:
    _save(windows, _listing(windows), {"comparison": windows.table}, folder)


def _listing(subject: Comparison | Windows) -> dict[str, Any]:
    return {"case": subject.problem.name, "version": __version__, "results": subject.summary()}


def _stacked(comparison: Comparison, name: str) -> pd.DataFrame:
    tables = {label: getattr(result, name) for label, result in comparison.results.items()}
    filled = {label: table for label, table in tables.items() if len(table)}
    return pd.concat(filled or tables, names=["label"]).reset_index("label").reset_index(drop=True)


def _save(
    subject: Result | Comparison | Windows,
    summary: dict[str, Any],
    tables: dict[str, pd.DataFrame],
    folder: str | PathLike[str],
) -> None:
    with staged(folder, _NOT_ALWAYS_WRITTEN) as stage:
        (stage / "summary.json").write_text(to_json({"format": 1, **summary}) + "\n", encoding="utf-8")
        for name, table in tables.items():
            write_csv(table, stage / f"{name}.csv")
        for name, figure in plot(subject).items():
            figure.savefig(stage / f"{name}.png", dpi=130)
