import shutil
import subprocess

import pandas as pd
import pytest

from reproduce import machine
from reproduce.committed_tables import CommittedTables
from reproduce.exhibit import COST_RTOL, EXACT, Table


def table(*rows):
    frame = pd.DataFrame(rows, columns=["Run", "Status", "Cost", "Seconds"])
    return Table(
        "", frame, keys=["Run"], tolerances={"Status": EXACT, "Cost": COST_RTOL}, rounding_affects="b"
    )


THEN = table(("a", "optimal", 1000.0, 1.0), ("b", "stalled", None, 1.0))


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setattr(machine, "ROOT", tmp_path)
    THEN.save(tmp_path / "figures", "t")
    return tmp_path


def test_order_times_and_rounding_do_not_count(root):
    now = table(("b", "stalled", None, 9.0), ("a", "optimal", 1000.9, 9.0))
    assert CommittedTables.read().compare({"t": now}).splitlines()[1:] == [
        "  Within tolerance (values): t (4).",
        "  Nothing differs.",
    ]


def test_a_row_that_was_not_run_is_not_a_difference(root):
    now = table(("a", "not run", None, None), ("b", "stalled", None, 1.0))
    assert CommittedTables.read().compare({"t": now}).splitlines()[2:] == [
        "  Nothing differs.",
        "  With no counterpart: t (1 of 2 rows).",
    ]


def test_each_difference_names_its_row_and_column(root):
    now = table(("a", "optimal", 1001.5, 1.0), ("b", "optimal", 7.5, 1.0), ("c", "optimal", 1.0, 1.0))
    assert CommittedTables.read().compare({"t": now, "new": now}).splitlines()[1:] == [
        "  Differs: t, in 3 of 4 values",
        "    a: Cost is 1001.5, was 1000 (tolerance 0.001)",
        "    b: Status is optimal, was stalled",
        "    b: Cost is 7.5, was - (tolerance 0.001)",
        "    (Rounding alone can change b.)",
        "  With no counterpart: t (1 of 3 rows), new (3 of 3 rows).",
    ]


def test_a_copy_without_git_names_no_commit(root):
    assert machine.code_version().endswith("commit unknown")


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_checkout_is_compared_with_its_commit_not_with_the_last_run(root):
    for command in ("init", "add .", "-c user.name=t -c user.email=t@example.org commit --no-gpg-sign -m t"):
        subprocess.run(["git", *command.split()], cwd=root, check=True, capture_output=True)
    (later := table(("a", "optimal", 5.0, 1.0))).save(root / "figures", "t")
    assert "Cost is 5, was 1000" in CommittedTables.read().compare({"t": later})
    assert machine.code_version().endswith(machine.git("rev-parse", "HEAD")[:10])
    (root / "requirements.lock").touch()
    assert machine.code_version().endswith("with uncommitted changes")
