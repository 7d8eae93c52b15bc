"""The journal of a sweep: an SQLite file that stores each scenario's outcome as soon as it is known.

A sweep solves one case for many scenarios of inflows. If it is interrupted, it resumes from its journal. A
scenario is identified by its position in the sweep. A backtest keeps its runs in a journal of the same
layout.
"""

import json
import os
import sqlite3
from collections.abc import Iterator, Set
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ltgs.errors import InputError

_FORMAT = 1  # the version of the journal's own layout
_INPUTS = {  # {the kind of a journal, which is also the name of its file: what its rows depend on}
    "sweep": "case, window, scenarios, seed",
    "backtest": "case, windows, policies, observe, horizon",
}


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def add(self, index: int, row: dict[str, Any]) -> None:
        self._database.execute(
            "REPLACE INTO scenario VALUES (?, ?, ?)", (index, row["status"], json.dumps(row))
        )

    def finished(self) -> set[int]:
        """Return the positions of the scenarios that need not be solved again.

        An error or a lack of memory may have been caused by the machine, so such scenarios are left out.
        """
        query = "SELECT position FROM scenario WHERE status NOT IN ('error', 'too_large')"
        return {position for (position,) in self._database.execute(query)}

    def lacking(self, keys: Set[str]) -> set[int]:
        """Return the solved scenarios that an earlier version of ltgs stored without some of these keys."""
        rows = self._database.execute("SELECT position, outcome FROM scenario WHERE status = 'optimal'")
        return {position for position, outcome in rows if not keys <= json.loads(outcome).keys()}

    def rows(self) -> Iterator[dict[str, Any]]:
        for (row,) in self._database.execute("SELECT outcome FROM scenario ORDER BY position"):
            yield json.loads(row)


def holds_journal(folder: Path, kind: str) -> bool:
    return os.path.exists(folder / f"{kind}.sqlite")


@contextmanager
def open_journal(folder: Path | None, inputs: str, kind: str = "sweep") -> Iterator[Journal]:
    """Open and lock the journal in `folder`, or a temporary journal if `folder` is None.

    `inputs` is a hash of the sweep's inputs. A journal that was written for other inputs is refused.
    """
    path = folder / f"{kind}.sqlite" if folder else ""  # for SQLite, an empty name means a temporary database
    try:
        if folder:
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from None
    try:
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as database:
            database.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                "CREATE TABLE IF NOT EXISTS sweep (format, inputs);"
                "CREATE TABLE IF NOT EXISTS scenario (position INTEGER PRIMARY KEY, status, outcome);"
            )
            stored = database.execute("SELECT format, inputs FROM sweep").fetchone()
            if stored is None:
                database.execute("INSERT INTO sweep VALUES (?, ?)", (_FORMAT, inputs))
            elif stored != (_FORMAT, inputs):
                raise InputError(
                    f"{path}: holds a {kind} of different inputs ({_INPUTS[kind]} or version of "
                    "ltgs), which cannot be resumed; choose another folder, or delete this one"
                )
            yield Journal(database)
    except sqlite3.Error as error:
        busy = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
        raise InputError(f"{path}: {f'another {kind} is using it' if busy else error}") from None
