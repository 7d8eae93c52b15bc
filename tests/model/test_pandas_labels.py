"""A DataFrame's labels count wherever it may stand for an array."""

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.solvers import registry

PROBLEM = ltgs.load("grande", months=6)
IDS, COLUMNS = list(PROBLEM.plants.ids), ("storage_hm3", "discharge_m3s", "spill_m3s")


@pytest.fixture(scope="module")
def result():
    return ltgs.solve(PROBLEM)


def shuffled(values, labels=IDS):
    return pd.DataFrame(values, PROBLEM.dates.astype(str), labels).iloc[::-1, ::-1]


@pytest.mark.parametrize("labels", [IDS, list(map(int, IDS)), list(PROBLEM.plants.names)])
def test_evaluate_orders_a_schedule_by_its_labels(result, labels):
    frames = [shuffled(result.array(name), labels) for name in COLUMNS]
    found = ltgs.evaluate(PROBLEM, *frames)
    assert found.feasible and found.objective == pytest.approx(result.objective, rel=1e-14)
    np.testing.assert_allclose(PROBLEM.generation_mw(*frames), result.array("generation_mw"))


@pytest.mark.parametrize("labels", [None, list("abcdefghijklmno")])
def test_labels_that_name_no_plant_leave_the_order(result, labels):
    assert ltgs.evaluate(PROBLEM, *(pd.DataFrame(result.array(x), columns=labels) for x in COLUMNS)).feasible


def test_a_wrong_label_or_cell_is_refused(result):
    storage, *flows = (result.array(name) for name in COLUMNS)
    with pytest.raises(ltgs.InputError, match="storage_hm3: its labels lack '11'"):
        ltgs.evaluate(PROBLEM, shuffled(storage, ["99", *IDS[1:]]), *flows)
    with pytest.raises(ltgs.InputError, match="arrays of numbers"):
        ltgs.evaluate(PROBLEM, "full", *flows)


def test_replace_orders_its_arguments_by_their_labels():
    study = ltgs.load("grande-thermal", months=6)
    floor = pd.Series(np.arange(15.0), IDS)
    changed = study.replace(
        inflow_m3s=pd.DataFrame(study.inflow_m3s, columns=IDS).iloc[:, ::-1],
        final_storage_hm3=pd.Series(study.final_storage_hm3, IDS)[::-1],
        demand_mw=pd.DataFrame(study.demand_mw, columns=study.grid.areas).iloc[:, ::-1],
        limits={"release_min_m3s": floor[::-1]},
    )
    for name in ("inflow_m3s", "final_storage_hm3", "demand_mw"):
        np.testing.assert_equal(getattr(changed, name), getattr(study, name))
    assert changed.limits.release_min_m3s[0].tolist() == floor.tolist()


def test_a_solvers_answer_and_a_guess_are_ordered_by_their_labels(result, monkeypatch):
    monkeypatch.setattr(registry, "_added", {})
    frames = [shuffled(result.array(name)) for name in COLUMNS]
    ltgs.register_method("frames", lambda problem: ltgs.Solution("optimal", *frames))
    assert ltgs.solve(PROBLEM, "frames").schedule.storage_hm3.equals(result.schedule.storage_hm3)
    one, other = (ltgs.solve(PROBLEM, guess_storage_hm3=g) for g in (frames[0], result.array("storage_hm3")))
    assert one.history.objective.equals(other.history.objective)
