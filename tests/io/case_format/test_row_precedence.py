"""The most specific row wins. Random tables are compared with that rule applied one month at a time."""

import numpy as np
import pandas as pd
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ltgs

MONTHS = pd.period_range("2030-01", periods=36, freq="M")  # the last year has no dated row
MONTH_CELLS = st.sampled_from([None, None, 1, 2, 12, "2030-01", "2030-02", "2031-02", "2031-07"])
PLANT = {"downstream": 0, "capacity_mw": 1, "storage_min_hm3": 0, "storage_max_hm3": 9, "k": 1}
PLANTS = pd.DataFrame({"id": ["a", "b"], "discharge_min_m3s": 2, "discharge_max_m3s": 7} | PLANT).assign(
    forebay_0=2, tailrace_0=1
)
CELLS_BY_MONTH = [
    (str(month), month.month, None) for month in MONTHS
]  # those that apply, most specific first
INFLOWS = pd.DataFrame(1.0, MONTHS, ["a", "b"])


class Refused(Exception):
    pass


def rows_of(*cells):
    return st.lists(st.tuples(st.sampled_from("ab"), MONTH_CELLS, *map(st.sampled_from, cells)), max_size=6)


def naive(rows, item, month, column):
    """The value of the most specific row that has one, or None."""
    values = [
        [row[2 + column] for row in rows if row[:2] == (item, cell) and row[2 + column] is not None]
        for cell in month
    ]
    if any(len(level) > 1 for level in values):
        raise Refused
    return next((level[0] for level in values if level), None)


def assert_agrees(expect, read, **keywords):
    try:
        expected = {item: [expect(item, month) for month in CELLS_BY_MONTH] for item in "ab"}
    except Refused:
        expected = None
    try:
        problem = ltgs.build(PLANTS, INFLOWS, demand_mw=1, **keywords)
    except ltgs.InputError as error:
        assert expected is None and all(", row " in fault for fault in error.faults)
    else:
        assert expected == {item: np.transpose(read(problem, item)).tolist() for item in "ab"}


@settings(max_examples=120)
@given(rows_of([None, None, 0, 4, 8], [None, None, 1, 5, 9]))
@example([("a", None, 0, None), ("a", 1, 4, None), ("a", "2030-01", None, 9)])  # all three levels at once
def test_limits(rows):
    def expect(plant, month):
        low, high = (naive(rows, plant, month, column) for column in (0, 1))
        low, high = 2 if low is None else low, 7 if high is None else high
        if low > high:
            raise Refused
        return [low, high]

    def read(problem, plant):
        return [bound[:, "ab".index(plant)] for bound in problem.bounds[2:4]]

    columns = ["plant", "month", "discharge_min_m3s", "discharge_max_m3s"]
    assert_agrees(expect, read, limits=pd.DataFrame(rows, columns=columns))


@settings(max_examples=120)
@given(rows_of([10, 20, 30, None], [None, None, 0, 3], [5, 9, 2, None]))
def test_thermal_plants(rows):
    names = ["cost_per_mwh", "generation_min_mw", "generation_max_mw"]

    def expect(unit, month):
        if not any(row[0] == unit and row[1] in month for row in rows):
            return [0, 0, 0]
        cost, low, high = (naive(rows, unit, month, column) for column in range(3))
        if cost is None or high is None or (low or 0) > high:
            raise Refused
        return [cost, low or 0, high]

    def read(problem, unit):
        chosen = [id_ == unit for id_ in problem.grid.unit_ids]
        return [getattr(problem.grid, name)[:, chosen].sum(axis=1) for name in names]

    thermal = pd.DataFrame(rows, columns=["id", "month", *names])
    assert_agrees(expect, read, thermal=thermal, cost={"deficit_per_mwh": 99})
