"""The folders that `--out` writes: which files they hold, and which kinds of output may share one."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ltgs.errors import InputError
from ltgs.io.paths import user_path
from ltgs.io.sweep_journal import holds_journal
from ltgs.io.writing import check_writable, earlier_summary, staged, to_json, write_csv
from ltgs.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Kind = Literal["result", "sweep", "bound"]  # "result" covers a solve, a comparison and a simulation

_BASIC_TABLES = ("schedule", "totals", "history")
_THERMAL_TABLES = ("areas", "dispatch")
# Earlier versions of ltgs did not write these files, so users may keep their own under the same names beside
# a result. To tell the two apart, summary.json lists under `files` those that ltgs wrote.
_LISTED_IN_SUMMARY = (
    *(f"{name}.csv" for name in (*_THERMAL_TABLES, "exchanges", "costs", "missed_releases")),
    *(f"{name}.png" for name in ("dispatch", "exchanges", "limits", "marginal_cost")),
)
# These are removed when a result is replaced, so that an old file is not mistaken for part of the new result.
_NOT_ALWAYS_WRITTEN = (
    *(f"{name}.csv" for name in (*_BASIC_TABLES, "comparison")),
    *_LISTED_IN_SUMMARY,
    "convergence.png",
    "generation.png",
    "profiles.png",
    "release.png",
    "storage.png",
    "trajectories.png",
    "water_value.png",
)


def table_names(problem: Problem) -> list[str]:
    """Return the names of the tables that a solve of this problem writes."""
    names = [*_BASIC_TABLES, "costs"]
    if problem.release_shortfall_per_hm3 is not None:
        names.append("missed_releases")
    if problem.grid:
        names += [*_THERMAL_TABLES, "exchanges"] if len(problem.grid.link_from) else _THERMAL_TABLES
    return names


def check_folder(folder: Path, kind: Kind, names: Iterable[str]) -> None:
    """Raise `InputError`, before any long work, if summary.json and `names` cannot be written there."""
    _refuse_mixing(folder, kind)
    check_writable(folder, ["summary.json", *names], _LISTED_IN_SUMMARY)


def _refuse_mixing(folder: Path, kind: Kind) -> None:
    """Raise `InputError` if the folder holds output of another kind.

    The exception is that a bound may replace a result. A sweep or a bound takes long to compute, so only
    another of its own kind may replace it.
    """
    earlier = earlier_summary(folder)
    if holds_journal(folder) or "scenarios" in earlier:
        held = "sweep"
    elif "lower_bound" in earlier:
        held = "bound"
    elif earlier:
        held = "result"
    else:
        return
    if held != kind and (held, kind) != ("result", "bound"):
        raise InputError(
            f"{folder}: holds a {held}, whose files would mix with those of a {kind}; choose another folder"
        )


def write_report(
    folder: str | PathLike[str],
    summary: Mapping[str, Any],
    tables: Mapping[str, "pd.DataFrame"],
    figures: Mapping[str, "Figure"],
    obsolete: Iterable[str] = _NOT_ALWAYS_WRITTEN,
    kind: Kind = "result",
) -> None:
    """Write summary.json, the tables and the figures, all or none, and remove the `obsolete` files."""
    folder = user_path("folder", folder)
    _refuse_mixing(folder, kind)
    with staged(folder, obsolete, if_listed=_LISTED_IN_SUMMARY) as stage:
        for name, table in tables.items():
            write_csv(table, stage / f"{name}.csv")
        for name, figure in figures.items():
            figure.savefig(stage / f"{name}.png", dpi=130)
        files = [name for name in _LISTED_IN_SUMMARY if (stage / name).exists()]
        whole = {"format": 1, **summary} | ({"files": files} if files else {})
        (stage / "summary.json").write_text(to_json(whole) + "\n", encoding="utf-8")
