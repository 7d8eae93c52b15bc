"""A bad value is refused for the same cause in a file, in a DataFrame and in an edit."""

import re
from dataclasses import replace
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest

import ltgs
from ltgs.model import value_checks
from ltgs.model.value_checks import PLANT_RULES, SETTING_RULES, broken_rules

NEGATIVE = "must not be negative"
MONTHS = ["2020-01", "2020-02"]
TABLES = {
    "plants": {"id": ["dam"], "downstream": 0, "area": "north", "capacity_mw": 120, "k": 0.01}
    | {"storage_min_hm3": 10, "storage_max_hm3": 200, "discharge_max_m3s": 300}
    | {"forebay_0": 100, "tailrace_0": 0},
    "inflows": {"month": MONTHS, "dam": 100},
    "demand_mw": {"month": MONTHS, "north": 150, "south": 20},
    "limits": {"plant": ["dam"], "month": "2020-02", "release_min_m3s": 5},
    "thermal": {"id": ["gas"], "area": "south", "cost_per_mwh": 30, "generation_max_mw": 80},
    "links": {"from": ["south"], "to": "north", "capacity_mw": 50},
}
COSTS = {"deficit_per_mwh": 1000}


def tables_with(table, column, value):
    """Return the DataFrames and the [cost] settings of a valid case, with one value changed."""
    frames = {name: pd.DataFrame(columns) for name, columns in TABLES.items()}
    if table == "cost":
        return frames, COSTS | {column: value}
    frames[table][column] = value
    return frames, COSTS


def from_dataframes(frames, costs):
    return ltgs.build(**frames, cost=costs)


def from_files(frames, costs, folder):
    lines = ["format = 2"]
    for name, frame in frames.items():
        frame.to_csv(folder / f"{name}.csv", index=False)
        lines.append(f'{name} = "{name}.csv"')
    lines += ["[cost]", *(f"{key} = {value}" for key, value in costs.items())]
    (folder / "case.toml").write_text("\n".join(lines))
    return ltgs.load(folder)


def solve_after_edit(field, value):
    """Edit the last entry of an array in place, or replace a single number, and solve."""
    problem = from_dataframes(*tables_with("plants", "name", "Dam"))
    if field == "grid.deficit_per_mwh":
        problem = problem.replace(grid=replace(problem.grid, deficit_per_mwh=value))
    elif field in ("discount_rate", "release_shortfall_per_hm3"):
        problem = problem.replace(**{field: value})
    else:
        attrgetter(field)(problem).flat[-1] = value
    return ltgs.solve(problem)


def assert_readers_refuse(table, column, value, cause, folder):
    message = f"{column}'.*: {value:g} {re.escape(cause)}"
    with pytest.raises(ltgs.InputError, match=message):
        from_files(*tables_with(table, column, value), folder)
    with pytest.raises(ltgs.InputError, match=message):
        from_dataframes(*tables_with(table, column, value))


@pytest.mark.parametrize(
    ("table", "field", "value", "cause"),
    [
        ("plants", "plants.storage_max_hm3", -5, NEGATIVE),
        ("plants", "plants.discharge_max_m3s", -5, NEGATIVE),
        ("plants", "plants.storage_min_hm3", 201, "is above the maximum, storage_max_hm3"),
        ("plants", "plants.discharge_min_m3s", 301, "is above the maximum, discharge_max_m3s"),
        ("plants", "plants.curves.tailrace_max_flow_m3s", 0, "must be above 0"),
        ("limits", "limits.storage_min_hm3", 9, "is outside the plant's own range"),
        ("limits", "limits.storage_max_hm3", 201, "is outside the plant's own range"),
        ("limits", "limits.discharge_min_m3s", 301, "is above"),
        ("limits", "limits.discharge_min_m3s", -1, NEGATIVE),
        ("limits", "limits.discharge_max_m3s", -1, NEGATIVE),
        ("limits", "limits.release_min_m3s", -1, NEGATIVE),
        ("limits", "limits.capacity_mw", -1, NEGATIVE),
        ("thermal", "grid.cost_per_mwh", -1, NEGATIVE),
        ("thermal", "grid.generation_min_mw", -1, NEGATIVE),
        ("thermal", "grid.generation_max_mw", -1, NEGATIVE),
        ("thermal", "grid.generation_min_mw", 81, "is above"),
        ("links", "grid.link_capacity_mw", -1, NEGATIVE),
        ("cost", "grid.deficit_per_mwh", -1, NEGATIVE),
        ("cost", "discount_rate", -0.1, NEGATIVE),
        ("cost", "release_shortfall_per_hm3", -1, NEGATIVE),
    ],
)
def test_a_file_a_dataframe_and_an_edit_are_refused_alike(table, field, value, cause, tmp_path):
    column = field.split(".")[-1].removeprefix("link_")
    assert_readers_refuse(table, column, value, cause, tmp_path)
    place = " at plant dam" if table == "plants" else ""
    month = "" if table in ("plants", "cost") else " of .* in 2020-02"
    with pytest.raises(ltgs.InputError, match=f"{column}{month}: {value:g}{place} {re.escape(cause)}"):
        solve_after_edit(field, value)


@pytest.mark.parametrize(
    ("table", "column", "field"),
    [("plants", "discharge_min_m3s", "plants.discharge_min_m3s"), ("demand_mw", "south", "demand_mw")],
)
def test_some_values_that_no_table_may_hold_can_be_tried_by_an_edit(table, column, field, tmp_path):
    assert_readers_refuse(table, column, -1, NEGATIVE, tmp_path)
    assert solve_after_edit(field, -1).status == "optimal"


def test_nan_breaks_no_rule():
    for name in (name for name in dir(value_checks) if re.fullmatch("[A-Z]+_RULES", name)):
        rules = getattr(value_checks, name)
        values = {field: np.full(2, np.nan) for rule in rules for field in (rule.field, *rule.others)}
        assert not list(broken_rules(rules, values))


def test_a_negative_maximum_is_not_also_reported_as_a_crossed_range():
    values = {"storage_min_hm3": np.array([0, 5, 5]), "storage_max_hm3": np.array([-1, 4, 5])}
    found = [(field, mask.tolist()) for field, mask, _ in broken_rules(PLANT_RULES, values)]
    assert found == [("storage_max_hm3", [True, False, False]), ("storage_min_hm3", [False, True, False])]


def test_the_rules_apply_to_single_numbers():
    assert list(broken_rules(SETTING_RULES, {"linear": -1.0, "quadratic": 0.0})) == [
        ("linear", True, NEGATIVE)
    ]
