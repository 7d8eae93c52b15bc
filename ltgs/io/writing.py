"""Writing files: whole or not at all, never over a case, and with text kept as text."""

import json
import math
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from ltgs.errors import InputError
from ltgs.io.faults import Faults
from ltgs.io.settings import read_settings

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)(\s*[=+\-@]|[\t\r])")


@contextmanager
def staged(
    folder: str | os.PathLike[str], obsolete: Iterable[str] = (), if_listed: Iterable[str] = ()
) -> Iterator[Path]:
    """An empty folder to write in, whose files move to `folder` if the block ends without an error.

    Only an earlier result's files are replaced. Those of them named in `obsolete` are removed. A name in
    `if_listed` counts as that result's only if its summary has it among its `files`.
    """
    with _reporting(folder):
        target = Path(os.path.realpath(folder))
        stage = _new_stage(target)
        try:
            yield stage
            if target.exists():
                _merge(stage, target, obsolete, if_listed)
            else:
                target.parent.mkdir(parents=True, exist_ok=True)
                stage.rename(target)
        finally:
            shutil.rmtree(stage, ignore_errors=True)


def check_writable(folder: Path, names: Iterable[str], if_listed: Iterable[str]) -> None:
    """Refuse now a folder in which `staged` would refuse to write these files."""
    with _reporting(folder):
        target = Path(os.path.realpath(folder))
        _new_stage(target).rmdir()
        _replaced(target, names, (), if_listed)


def require_empty(folder: Path) -> None:
    """A new case goes only where there is nothing to lose."""
    try:
        if os.path.lexists(folder) and os.listdir(folder):
            raise InputError(f"{folder}: is not empty, and nothing is overwritten; name a new folder")
    except OSError as error:
        raise InputError(f"{folder}: cannot hold a case: {error.strerror}") from error


def write_csv(frame: "pd.DataFrame", path: Path) -> None:
    """At full precision. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = {name: frame[name].map(_inert) for name in frame if frame[name].dtype.kind == "O"}
    table = frame.assign(**texts).rename(columns=_inert)
    table.to_csv(path, index=False, encoding="utf-8", lineterminator="\n")


def to_json(value: Any) -> str:
    """Strict JSON: a number that is not finite becomes null."""
    return json.dumps(_plain(value), indent=2, allow_nan=False, default=str)


def _inert(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def _reporting(folder: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror or error}") from error


def _new_stage(target: Path) -> Path:
    """On the target's file system, so that moving in is a rename."""
    stage = next(path for path in (target, *target.parents) if path.exists()) / f".ltgs-{uuid4().hex}"
    stage.mkdir()
    return stage


def _replaced(
    target: Path, new: Iterable[str], obsolete: Iterable[str], if_listed: Iterable[str]
) -> list[Path]:
    """The earlier result's files that give way. Raises `InputError` if another file is in the way."""
    earlier = earlier_summary(target)
    listed = earlier.get("files")
    foreign = {name for name in if_listed if not (isinstance(listed, list) and name in listed)}
    old = [target / name for name in sorted({*new, *(set(obsolete) - foreign if earlier else ())})]
    old = [path for path in old if os.path.lexists(path)]
    cases = set(_case_files(target))
    for path in old:
        if os.path.realpath(path) in cases:
            raise InputError(f"{path}: is part of a case, and is not overwritten; choose another folder")
        if not earlier or path.name in foreign or path.is_dir():
            raise InputError(
                f"{path}: is not a result of ltgs, and is not overwritten; choose another folder"
            )
    return old


def _merge(stage: Path, target: Path, obsolete: Iterable[str], if_listed: Iterable[str]) -> None:
    new = sorted(os.listdir(stage))
    old = _replaced(target, new, obsolete, if_listed)
    kept = _new_stage(target)
    moves = [(path, kept / path.name) for path in old] + [(stage / name, target / name) for name in new]
    done = []
    try:
        for source, destination in moves:
            source.rename(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            destination.rename(source)
        kept.rmdir()
        raise
    shutil.rmtree(kept, ignore_errors=True)


def earlier_summary(folder: Path) -> dict[str, Any]:
    """Empty unless the folder holds a result."""
    with suppress(OSError, ValueError):
        summary = json.loads((folder / "summary.json").read_bytes())
        if isinstance(summary, dict) and {"format", "case"} <= summary.keys():
            return summary
    return {}


def _case_files(folder: Path) -> Iterator[str]:
    """Each case.toml in or above `folder`, and every file that it names."""
    for path in (place / "case.toml" for place in (folder, *folder.parents)):
        yield os.path.realpath(path)
        with suppress(OSError, ValueError):
            named = vars(read_settings(path, Faults())).values()
            yield from (os.path.realpath(value) for value in named if isinstance(value, Path))
