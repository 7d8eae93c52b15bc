"""The folders that `--out` writes, from a summary, plain tables and figures."""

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

Kind = Literal["result", "sweep", "bound"]  # a result is that of a solve, a comparison or a simulation

_IN_EVERY_RELEASE = ("schedule", "totals", "history")
_WITH_THERMAL = ("areas", "dispatch")
# Beside a result, users may keep files of their own under names that earlier releases did not write. So a
# summary lists those of these files that were written with it.
_LISTED = (
    *(f"{name}.csv" for name in (*_WITH_THERMAL, "exchanges", "costs", "missed_releases")),
    *(f"{name}.png" for name in ("dispatch", "exchanges", "limits", "marginal_cost")),
)
# An earlier run's file must not pass for part of this one.
_NOT_ALWAYS_WRITTEN = (
    *(f"{name}.csv" for name in (*_IN_EVERY_RELEASE, "comparison")),
    *_LISTED,
    "convergence.png",
    "generation.png",
    "profiles.png",
    "release.png",
    "storage.png",
    "trajectories.png",
    "water_value.png",
)


def table_names(problem: Problem) -> list[str]:
    """The tables that are written for a solve of this problem."""
    names = [*_IN_EVERY_RELEASE, "costs"]
    if problem.release_shortfall_per_hm3 is not None:
        names.append("missed_releases")
    if problem.grid:
        names += [*_WITH_THERMAL, "exchanges"] if len(problem.grid.link_from) else _WITH_THERMAL
    return names


def check_folder(folder: Path, kind: Kind, names: Iterable[str]) -> None:
    """Refuse a folder before the work that would fill it, with the summary and the files `names`."""
    _refuse_mixing(folder, kind)
    check_writable(folder, ["summary.json", *names], _LISTED)


def _refuse_mixing(folder: Path, kind: Kind) -> None:
    """A result can be replaced by another or by a bound. A sweep and a bound are dear, and keep their own."""
    earlier = earlier_summary(folder)
    if holds_journal(folder) or "scenarios" in earlier:
        held = "sweep"
    else:
        held = "bound" if "lower_bound" in earlier else "result" if earlier else kind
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
    """Write summary.json and a file for each name, whole or not at all, and remove the `obsolete` files."""
    folder = user_path("folder", folder)
    _refuse_mixing(folder, kind)
    with staged(folder, obsolete, if_listed=_LISTED) as stage:
        for name, table in tables.items():
            write_csv(table, stage / f"{name}.csv")
        for name, figure in figures.items():
            figure.savefig(stage / f"{name}.png", dpi=130)
        files = [name for name in _LISTED if (stage / name).exists()]
        whole = {"format": 1, **summary} | ({"files": files} if files else {})
        (stage / "summary.json").write_text(to_json(whole) + "\n", encoding="utf-8")
