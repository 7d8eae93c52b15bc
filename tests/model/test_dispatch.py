"""The dispatch by merit order over links, checked against a linear program."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from ltgs.model.dispatch import dispatch, unused_mw
from ltgs.model.grid import Grid


def grid_of(areas, units, links, deficit=50.0):
    """One month. A unit is (area, cost, least, most), and a link (from, to, capacity)."""
    units, links = np.array(units, float).reshape(-1, 4).T, np.array(links, float).reshape(-1, 3).T
    ids = tuple(f"t{n}" for n in range(units.shape[1]))
    ends = links[:2].astype(int)
    names = tuple(map(str, range(areas)))
    return Grid(
        names, np.arange(areas), ids, ids, units[0].astype(int), *units[1:, None], *ends, links[2:], deficit
    )


def least_cost(grid, lack):
    area = np.arange(len(lack))[:, None]
    supply = np.c_[
        area == grid.unit_area, 1.0 * (area == grid.link_to) - (area == grid.link_from), area == area.T
    ]
    lower = np.r_[grid.generation_min_mw[0], 0 * grid.link_from, 0 * lack]
    upper = np.r_[grid.generation_max_mw[0], grid.link_capacity_mw[0], np.inf + lack]
    cost = np.r_[grid.cost_per_mwh[0], 0 * grid.link_from, grid.deficit_per_mwh + 0 * lack]
    return linprog(cost, -supply, -lack, bounds=np.c_[lower, upper]).fun


def random_months(count):
    """Yield a grid, a demand and a hydro generation. They are small whole numbers, which make many ties."""
    integers = np.random.default_rng(0).integers
    for _ in range(count):
        areas = integers(1, 7)
        units = integers([areas, 61, 4, 21], size=(integers(11), 4))
        units[:, 3] += units[:, 2]
        links = {(a, b): most for a, b, most in integers([areas, areas, 21], size=(integers(4 * areas), 3))}
        grid = grid_of(areas, units, [(a, b, most) for (a, b), most in links.items() if a != b])
        demand, hydro = (integers(-10, top, (1, areas)).clip(0).astype(float) for top in (41, 26))
        yield grid, demand, hydro


def test_the_dispatch_is_feasible_and_cheapest_and_prices_the_next_mw():
    for month in random_months(150):
        check_dispatch(*month)


def check_dispatch(grid, demand, hydro):
    found, lack = dispatch(grid, demand, hydro), (demand - hydro)[0]
    assert found.cost_per_hour[0] == pytest.approx(cost := least_cost(grid, lack), abs=1e-7)
    assert (grid.generation_min_mw <= found.generation_mw).all()
    assert (found.generation_mw <= grid.generation_max_mw).all()
    assert ((found.flow_mw >= 0) & (found.flow_mw <= grid.link_capacity_mw)).all()
    assert min(found.deficit_mw.min(), found.surplus_mw.min()) >= 0
    net = grid.by_area(found.flow_mw, grid.link_to) - grid.by_area(found.flow_mw, grid.link_from)
    assert_allclose(found.import_mw, net)
    assert_allclose(hydro + found.thermal_mw + net + found.deficit_mw - found.surplus_mw, demand)
    rises = [2 * (least_cost(grid, lack + more / 2) - cost) for more in np.eye(len(lack))]
    assert_allclose(found.next_cost_per_mwh[0], rises, atol=1e-6)


def test_a_dearer_unit_reroutes_what_a_cheaper_one_sent():
    """The cheap unit first serves area 2, which is all that the dear one can reach."""
    grid = grid_of(4, [(0, 1, 0, 10), (1, 2, 0, 10)], [(0, 2, 10), (0, 3, 10), (1, 2, 10)])
    found = dispatch(grid, np.array([[0.0, 0, 10, 10]]), np.zeros((1, 4)))
    assert found.flow_mw.tolist() == [[0, 10, 10]]
    assert found.cost_per_hour.tolist() == [30]


def test_an_unlimited_link_loses_no_digit():
    grid = grid_of(2, [(0, 1, 0, 1)], [(0, 1, 1e12), (1, 0, 1e12)])
    assert dispatch(grid, np.array([[0, 0.1234567890123]]), np.zeros((1, 2))).flow_mw[0, 0] == 0.1234567890123


@pytest.mark.parametrize("rounding_mw", [-3e-8, 0, 3e-8])
def test_the_next_cost_does_not_depend_on_rounding(rounding_mw):
    """Hydro meets area 0's demand and fills the link, and then area 1's cheap unit is just full."""
    grid = grid_of(2, [(0, 20, 0, 50), (1, 10, 0, 30), (1, 40, 0, 50)], [(0, 1, 20)])
    found = dispatch(grid, np.array([[100.0, 50 + rounding_mw]]), np.array([[120 + rounding_mw, 0]]))
    assert found.next_cost_per_mwh.tolist() == [[20, 40]]


def test_the_unused_hydro_is_all_that_can_go_without_cost():
    for month, firm_share in zip(random_months(100), cycle([0, 0.2, 0.5, 0.9, 1])):
        check_unused(*month, firm_share)


def check_unused(grid, demand, hydro, share):
    firm, flexible = share * hydro, (1 - share) * hydro
    unused = unused_mw(grid, demand, firm, flexible)
    assert ((unused >= 0) & (unused <= flexible)).all()
    grid = replace(grid, cost_per_mwh=grid.cost_per_mwh + 1)  # so that no unit replaces hydro for free
    lack = (demand - hydro + unused)[0]
    assert least_cost(grid, lack) == pytest.approx(cost := least_cost(grid, (demand - hydro)[0]), abs=1e-6)
    for area in np.flatnonzero(flexible - unused > 0.01):
        assert least_cost(grid, lack + 0.01 * np.eye(len(lack))[area]) > cost + 0.009
