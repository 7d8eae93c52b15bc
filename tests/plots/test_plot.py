from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import ltgs


def test_the_plots_show_the_schedule():
    result = ltgs.solve(ltgs.load("grande", months=12))
    figures = ltgs.plot(result)
    assert list(figures) == ["storage", "release", "generation", "water_value"]
    stored = result.schedule.groupby("month").storage_hm3.sum()
    np.testing.assert_allclose(figures["storage"].axes[0].lines[0].get_ydata()[1:], stored)
    panel = figures["water_value"].axes[1]
    for label, row in zip(panel.get_yticklabels(), panel.collections[0].get_array(), strict=True):
        plant = result.schedule[result.schedule.plant == label.get_text().split()[0]]
        np.testing.assert_array_equal(row, plant.water_value_per_hm3)


def test_150_awkward_names_stay_text_and_do_not_overlap():
    ids = [f"p{i}" for i in range(150)]
    plant = {
        "name": r"R$ \frac{ $",
        "downstream": "",
        "capacity_mw": 90,
        "discharge_max_m3s": 100,
        "k": 0.009,
    }
    plant |= {"storage_min_hm3": 0, "storage_max_hm3": 100, "forebay_0": 100, "tailrace_0": 0}
    inflows = pd.DataFrame({"month": ["2000-01"]} | dict.fromkeys(ids, 50.0))
    problem = ltgs.build(pd.DataFrame({"id": ids} | plant), inflows, demand_mw=2e4, inflow_kind="natural")
    figure = ltgs.plot(ltgs.solve(replace(problem, name=r"$\oops$")))["generation"]
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[1].get_yticklabels()]
    assert len(boxes) == 150
    assert not any(above.overlaps(below) for above, below in pairwise(boxes))


def test_convergence_shows_each_history_against_the_best_objective():
    comparison = ltgs.compare(ltgs.load("furnas", months=12), ["ipm-full:max_iterations=3", "newton"])
    figure = ltgs.plot(comparison)["convergence"]
    stopped, best = comparison.results.values()
    distance = abs(stopped.history.objective / best.objective - 1)
    np.testing.assert_allclose(figure.axes[-2].lines[0].get_ydata(), distance)
    assert "iteration_limit" in figure.legends[0].get_texts()[0].get_text()


def test_only_results_and_comparisons_are_plotted():
    with pytest.raises(ltgs.InputError, match="not Problem"):
        ltgs.plot(ltgs.load("furnas"))


def test_the_map_of_release_shows_how_much_is_spilled():
    result = ltgs.solve(ltgs.load("grande", "wet"))
    panel = ltgs.plot(result)["release"].axes[1]
    mesh, bars = panel.collections
    assert mesh.get_array().max() <= mesh.get_clim()[1] * (1 + 1e-6)
    heights = np.zeros(len(result.problem.plants))
    for bar in bars.get_paths():
        heights[int(bar.vertices[:, 1].max())] += np.ptp(bar.vertices[:, 1])
    table = result.schedule
    shares = (table.spill_m3s / (table.spill_m3s + table.discharge_m3s)).where(table.spill_m3s > 0.1)
    rows = [label.get_text().split()[0] for label in panel.get_yticklabels()]
    assert heights.max() > 1
    np.testing.assert_allclose(heights, shares.groupby(table.plant).sum()[rows], atol=0.02)


def test_water_values_are_drawn_for_the_largest_reservoirs():
    result = ltgs.solve(ltgs.load("grande", months=12))
    lines = ltgs.plot(result)["water_value"].axes[0].patches
    assert lines[0].get_label().split() == ["14", "FURNAS"] and not any(line.get_fill() for line in lines)
    furnas = result.schedule[result.schedule.plant == "14"]
    np.testing.assert_array_equal(lines[0].get_data().values, furnas.water_value_per_hm3)
