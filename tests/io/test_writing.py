"""Output is written whole or not at all, and never over a user's own files."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ltgs import InputError
from ltgs.io.writing import staged, to_json, write_csv

TABLE_KEYS = ("inflows", "limits", "thermal", "links")
EARLIER = {"summary.json": '{"format": 1, "case": "x"}', "a.csv": "old", "b.png": "old", "notes.txt": "mine"}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_an_interrupted_write_leaves_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), staged(tmp_path / "new/out") as stage:
        fill(stage, {"a.csv": "half"})
        raise KeyboardInterrupt
    assert contents(tmp_path) == {}


def test_an_earlier_result_is_replaced_and_other_files_stay(tmp_path):
    fill(tmp_path, EARLIER)
    with staged(tmp_path, ["b.png"]) as stage:
        fill(stage, {"a.csv": "new", "summary.json": "{}"})
    assert contents(tmp_path) == {"a.csv": "new", "summary.json": "{}", "notes.txt": "mine"}


@pytest.mark.parametrize("failing", range(5))
def test_a_failure_at_any_move_restores_the_earlier_result(tmp_path, monkeypatch, failing):
    fill(tmp_path, EARLIER)
    rename, calls = Path.rename, iter(range(99))

    def unreliable(source, destination):
        if next(calls) == failing:
            raise OSError(28, "No space left on device")
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", unreliable)
    with pytest.raises(InputError, match="No space left"), staged(tmp_path, ["b.png"]) as stage:
        fill(stage, {"a.csv": "new", "summary.json": "{}"})
    assert contents(tmp_path) == EARLIER


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        *((EARLIER | {"case.toml": f'{key} = "a.csv"'}, "part of a case") for key in TABLE_KEYS),
        ({"a.csv": "mine"}, "not a result"),
    ],
)
def test_a_users_file_is_not_overwritten(tmp_path, files, cause):
    fill(tmp_path, files)
    with pytest.raises(InputError, match=cause), staged(tmp_path) as stage:
        fill(stage, {"a.csv": "new"})
    assert contents(tmp_path) == files


def test_csv_keeps_text_as_text_and_every_digit(tmp_path):
    names = ["=1+1", "+A1", "-A1", "@A1", " =1", "-12", 'São "Simão", I']
    numbers = np.random.default_rng(0).normal(size=len(names))
    write_csv(pd.DataFrame({"=name": names, "x": numbers}), tmp_path / "t.csv")
    back = pd.read_csv(tmp_path / "t.csv", converters={"x": float})
    assert back["'=name"].tolist() == ["'" + name for name in names[:5]] + names[5:]
    assert back.x.tolist() == numbers.tolist()


def test_json_is_strict():
    value = {"a": np.array([1.5, np.nan]), "b": (np.int64(2), np.True_, float("inf"))}
    assert json.loads(to_json(value)) == {"a": [1.5, None], "b": [2, True, None]}
