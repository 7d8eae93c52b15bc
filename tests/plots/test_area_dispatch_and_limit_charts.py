"""The figures of thermal plants, areas and monthly limits."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.patches import StepPatch

import ltgs
from ltgs.plots.area_charts import exchanges_figure
from ltgs.plots.dispatch_chart import dispatch_figure

EXAMPLE = ltgs.load("grande-thermal", months=14)


def steps(panel):
    return {p.get_label().strip(): p.get_data() for p in panel.patches if isinstance(p, StepPatch)}


def texts(legend):
    return [text.get_text().strip() for text in legend.get_texts()]


def solve_and_draw(draw, problem):
    return draw(ltgs.solve(problem).tables(), problem.grid)


def system(units, areas=("_a$", "=b$^$"), capacity_mw=1e9, demand_mw=500, months=2):
    """A small river in the first area, units of 10 MW there at 1, 2, ..., and a load in each area."""
    plant = {"id": ["_p"], "name": "$_$", "downstream": None, "storage_min_hm3": 0, "storage_max_hm3": 50}
    plant |= {"capacity_mw": 40, "discharge_max_m3s": 100, "forebay_0": 100, "tailrace_0": 0, "k": 0.009}
    dates = [f"2001-0{month + 1}" for month in range(months)]
    thermal = {"id": [rf"_$\u{n}$" for n in range(units)], "cost_per_mwh": np.arange(units) + 1}
    return ltgs.build(
        pd.DataFrame(plant).assign(area=areas[0]),
        pd.DataFrame({"_p": 50}, dates),
        demand_mw=pd.DataFrame({"month": dates} | dict.fromkeys(areas, demand_mw)),
        thermal=pd.DataFrame(thermal).assign(generation_max_mw=10, area=areas[0]),
        links=pd.DataFrame({"from": areas[0], "to": areas[1:], "capacity_mw": capacity_mw}),
        cost={"deficit_per_mwh": 900},
        cap_generation=True,
    )


@pytest.mark.parametrize(("units", "layers"), [(8, 8), (118, 10)])
def test_the_stack_rises_in_merit_order_to_the_demand(units, layers):
    figure = solve_and_draw(dispatch_figure, system(units, demand_mw=700))
    whole, thermal = map(steps, figure.axes)
    assert (
        whole["deficit"].values == pytest.approx(whole["demand"].values) and whole["demand"].values[0] == 1400
    )
    bands = {label: data for label, data in thermal.items() if label.endswith("per MWh")}
    assert len(bands) == layers and set(bands) < set(texts(figure.axes[1].get_legend()))
    first, *_, last = bands
    assert " at 1 " in first and last.endswith(f" {units} per MWh")
    assert bands[last].values == pytest.approx(10 * units) == thermal["deficit"].baseline[0]


@pytest.mark.parametrize(("months", "demand_mw"), [(1, 500), (2, 0)])
def test_awkward_names_stay_text(months, demand_mw, rough_images):
    for figure in ltgs.plot(ltgs.solve(system(3, demand_mw=demand_mw, months=months))).values():
        figure.savefig(io.BytesIO())


def test_the_figures_of_a_sweep_with_a_deficit_are_rendered(rough_images):
    problem = system(3)
    figures = ltgs.sweep(problem, {"only": problem}).figures()
    assert list(figures) == ["sweep", "marginal_cost"]
    for figure in figures.values():
        figure.savefig(io.BytesIO())


def test_the_figure_of_a_sweep_that_solved_nothing_is_rendered(rough_images):
    problem = system(3)
    (figure,) = ltgs.sweep(problem, {"dry": problem.replace(inflow_m3s=-1e4)}).figures().values()
    figure.savefig(io.BytesIO())


def test_an_unlimited_link_does_not_flatten_its_flow():
    (panel,) = solve_and_draw(exchanges_figure, system(118)).axes
    assert steps(panel)["flow"].values == pytest.approx(500)
    assert panel.get_ylim()[1] < 1000 and "off the scale" in panel.texts[0].get_text()


def test_of_many_links_the_full_ones_are_shown():
    areas = [f"area {n}" for n in range(16)]
    figure = solve_and_draw(exchanges_figure, system(118, areas, [100] * 14 + [5], demand_mw=20))
    assert len(figure.axes) == 12 and "12 of 15" in figure.get_suptitle()
    assert figure.axes[-1].texts[0].get_text() == "area 0 → area 15"
    assert steps(figure.axes[-1])["flow at capacity"].values == pytest.approx(5)


def test_each_area_and_each_direction_has_its_own_numbers():
    result = ltgs.solve(EXAMPLE)
    figures = ltgs.plot(result)
    for panel in figures["marginal_cost"].axes:
        area = result.areas[result.areas.area == panel.get_title().partition(":")[0]]
        np.testing.assert_array_equal(steps(panel)["this area"].values, area.marginal_cost_per_mwh)
    for panel in figures["exchanges"].axes:
        drawn = sum(p.get_data().values for p in panel.patches if p.get_label().startswith("flow"))
        flows = result.exchanges.set_index(result.exchanges["from"] + " → " + result.exchanges["to"]).flow_mw
        there, back = (flows[text.get_text()].to_numpy() for text in panel.texts)
        np.testing.assert_allclose(drawn, there - back)


def test_binding_and_missed_limits_are_marked():
    furnas, release = EXAMPLE.plants.ids.index("14"), np.full(EXAMPLE.inflow_m3s.shape, np.nan)
    ceiling = release.copy()
    ceiling[2, furnas], release[5, 0] = 15_000, 5000
    limits = {"storage_max_hm3": ceiling, "release_min_m3s": release}
    figures = ltgs.plot(
        ltgs.solve(EXAMPLE.replace(limits=limits, final_storage_hm3=EXAMPLE.plants.storage_at(0.3)))
    )
    for name, plant, month in (("storage", "14", 2), ("release", "11", 5)):
        panel = figures[name].axes[1]
        ((day, row),) = panel.lines[0].get_xydata()
        assert panel.get_yticklabels()[int(row)].get_text().split()[0] == plant
        assert np.datetime64(int(day), "D").astype("datetime64[M]") == EXAMPLE.dates[month]
    storage, released = figures["limits"].axes[:2]
    assert (storage.get_title(), released.get_title()) == ("14 FURNAS", "11 CAMARGOS")
    assert 15_000 in storage.collections[1].get_paths()[0].vertices[:, 1]
    assert "missed" in texts(figures["limits"].legends[0])
    total = figures["storage"].axes[0].lines[2].get_ydata()
    assert total[0] - total[3] == pytest.approx(EXAMPLE.plants.storage_max_hm3[furnas] - 15_000)


def test_a_long_name_does_not_push_the_status_out_of_the_title():
    figure = solve_and_draw(dispatch_figure, replace(system(1), name="long " * 40))
    assert figure.get_suptitle().endswith("optimal")
