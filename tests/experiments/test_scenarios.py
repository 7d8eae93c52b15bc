"""The scenarios of a format 2 problem, whose inflows move while its calendar stays."""

import numpy as np

import ltgs
from ltgs.experiments.scenarios import Historical

EXAMPLE = ltgs.load("grande-thermal", months=12)
GRANDE = ltgs.load("grande", months=24)


def test_a_sweep_moves_the_inflows_alone():
    problem = EXAMPLE.replace(demand_mw=1.25 * EXAMPLE.demand_mw)
    sweep = ltgs.sweep(problem)
    assert set(sweep.table.start) == {"2030-05"} and set(sweep.table.status) == {"optimal"}
    assert list(sweep.table.inflow_start) == [f"{year}-05" for year in range(1931, 2019)]
    dry = ltgs.solve(EXAMPLE.window(inflow_start="1954-05").replace(demand_mw=problem.demand_mw))
    assert sweep.table.objective[1954 - 1931] == dry.objective and dry.totals.deficit_mw.max() > 100
    np.testing.assert_allclose(sweep.thermal_mw[1954 - 1931], dry.totals.thermal_mw)
    np.testing.assert_allclose(sweep.deficit_mw[1954 - 1931], dry.totals.deficit_mw)
    assert sweep.figure().axes[-1].get_ylabel() == "Deficit (MW)"


def test_anything_of_format_2_keeps_the_calendar():
    plain, capped = (Historical(p).problem(0) for p in (GRANDE, GRANDE.replace(cap_generation=True)))
    assert (plain.start, plain.inflow_start) == ("1931-05", None)
    assert (capped.start, capped.inflow_start) == ("1952-05", "1931-05")


def test_only_some_scenarios_may_have_thermal_plants():
    short = EXAMPLE.replace(demand_mw=2 * EXAMPLE.demand_mw)
    plain = GRANDE.window(months=12)
    sweep = ltgs.sweep(plain, {"plain": plain, "short": short})
    assert not sweep.deficit_mw[0].any() and sweep.deficit_mw[1].all()
    assert len(sweep.figure().axes) == 4
