"""`--full`: the hydro plants over the study. In the case they stand in the order 1, 2, 3, 4."""

import numpy as np
import pytest
from pytest import approx

import ltgs
from ltgs.model.production import level

CURVE = " HIDRELETRICA-CURVAJUSANTE"


def family(code, *curves):
    """Each curve is the next lake's level, and then (largest flow, a0, a1) for each segment."""
    lines = [f" &{CURVE};a comment"]
    for number, (lake_m, *segments) in enumerate(curves, 1):
        lines += [
            f"{CURVE}   ;{code:04};{number:03}; {lake_m}",
            f"{CURVE}-POLINOMIOPORPARTES;{code};{number};1",
        ]
        lines += [
            f"{CURVE[1:]}-POLINOMIOPORPARTES-SEGMENTO;{code};{number};{n};0;{top};{a0};{a1:E};0;0;0"
            for n, (top, a0, a1) in enumerate(segments, 1)
        ]
    return lines


def tailrace_m(problem, plant, flow):
    curves = problem.plants.curves
    return level(curves.tailrace[:, plant], np.minimum(flow, curves.tailrace_max_flow_m3s[plant]))


def test_machines_and_lakes_arrive_on_their_dates_and_outages_lower_them(deck):
    problem = deck.study()
    bounds = problem.bounds
    assert bounds.capacity_mw.T.tolist() == [[36] * 15, [25] * 5 + [50] * 10, [0] * 8 + [25] * 7, [50] * 15]
    assert bounds.discharge_max_m3s == approx(2 * bounds.capacity_mw)
    assert bounds.storage_max_hm3[:, 2].tolist() == [100] * 3 + [900] * 12
    assert problem.initial_storage_hm3.tolist() == problem.final_storage_hm3.tolist() == [500, 900, 100, 900]
    assert "dead storage of: 3 PLANNED" in deck.notes


def test_a_plant_built_after_the_study_is_left_out(deck):
    deck.replace("exph.dat", "11/2030", "11/2031")
    assert deck.study().plants.ids == ("1", "2", "4")


def test_initial_storage_may_be_given_by_group(deck):
    deck.switch(22, 0)
    deck.texts["dger.dat"][23] = f"{'-':21} 10.0   75.0"
    assert deck.study().initial_storage_hm3[0] == 700


def test_a_dated_change_holds_until_the_next(deck):
    deck.change(
        1, "VMAXT 4 2031 100 '%'", "VMAXT 12 2030 60 '%'", "VMAXT 12 2030 75.0 '%'", "VMINT 1 2029 300 'h'"
    )
    deck.change(1, "VAZMIN 9", "VAZMINT 2 2031 20", "VAZMINT 1 POS 99", "TEIF 0", "IP 50")
    deck.change(2, "VMAXT 1 2031 50 '%'", "TURBMINT 1 2031 5", "TURBMINT 2 2031 6")
    bounds = deck.study().bounds
    assert bounds.storage_max_hm3[:, 0].tolist() == [900] * 2 + [700] * 4 + [900] * 9
    assert bounds.storage_min_hm3[:, 0].tolist() == [300] * 14 + [500]
    assert bounds.release_min_m3s[:, :2].T.tolist() == [[9] * 4 + [20] * 11, [7] * 15]
    assert set(bounds.capacity_mw[:, 0]) == {25}
    assert "records of modif.dat: 2 TURBMINT, 1 VMAXT." in deck.notes


@pytest.mark.parametrize(("switch", "most"), [(0, 100), (1, 30), (3, 100)])
def test_a_limit_on_discharge_follows_its_switch(deck, switch, most):
    deck.switch(87, switch)
    deck.change(4, "TURBMAXT 1 2031 30")
    assert deck.study().bounds.discharge_max_m3s[2:4, 3].tolist() == [100, most]


def test_minimum_releases_can_be_switched_off(deck):
    deck.switch(63, 1)
    assert not deck.study().bounds.release_min_m3s.any()


@pytest.mark.parametrize(
    ("records", "per_mwh"),
    [([], 3000), ([" VAZMIN        1000.00", " VAZMIN        2000.00", " DESVIO        9000.00"], 2000)],
)
def test_the_price_of_a_missed_release_is_converted_by_the_mean_productivity(deck, records, per_mwh):
    deck.texts["penalid.dat"] = ["-", "-", *records]
    half, full = 50 + 500 / 128, 50 + 900 / 128
    head_m = np.mean([0.98 * half, full - 2, half - 2, full - 2, 0])  # the last is the fictitious plant
    assert deck.study().release_shortfall_per_hm3 == approx(per_mwh * 0.009 * head_m * 1e6 / 3600, abs=1)


def test_a_price_per_hm3_is_taken_as_it_is(deck):
    deck.texts["penalid.dat"] = ["-", "-", f"{' VAZMIN':46}12345.00"]
    assert deck.study().release_shortfall_per_hm3 == 12345


def test_floors_and_targets_out_of_reach_are_lowered_so_that_every_series_is_feasible(deck):
    deck.flows[21:36, 0] = 10  # the series from 1951: 26.28 hm³ a month
    deck.change(
        1, "VMINT 11 2030 90 '%'", "VMINT 12 2030 0 '%'", "VMAXT 9 2031 0 '%'", "VMAXT 10 2031 100 '%'"
    )
    problem = deck.study()
    assert problem.bounds.storage_min_hm3[1, 0] == approx(500 + 2 * 26.28, abs=1)
    assert problem.final_storage_hm3[0] == approx(100 + 3 * 26.28, abs=2)
    assert all(note in deck.notes for note in ("at: 1 TRÊS (1 month).", "at: 1 TRÊS (50.0% to 9.7%)."))
    assert set(ltgs.sweep(problem).table.status) == {"optimal"}


def test_a_lake_that_starts_below_its_floor_can_be_simulated(deck):
    deck.flows[33:36, 0] = [10, 1, 1]  # from 1952-10, and far below the forecast
    deck.change(1, "VMINT 10 2030 90 '%'", "VMINT 1 2031 0 '%'")
    problem = deck.study()
    assert problem.bounds.storage_min_hm3[:4, 0] == approx([526, 526, 526, 100], abs=1)
    assert ltgs.simulate(problem, "mean").status == "optimal"


def test_lakes_on_one_river_share_the_water_that_refills_them(deck):
    deck.flows[:63, :4] = 10
    problem = deck.study(final_storage=1)
    assert (problem.final_storage_hm3 - problem.initial_storage_hm3).sum() == approx(15 * 26.28, abs=4)
    assert ltgs.solve(problem).status == "optimal"


def withdrawal(year, code, flow):
    return f"{year}  {code:3}" + f"{flow:7.2f}" * 12 + "    1     comment 9999"


def test_withdrawals_and_evaporation_leave_the_river_at_their_plant(deck):
    deck.registry[4] |= {"a0_cota_area": 26.28, "evaporacao_JAN": 300}
    deck.texts["dsvagua.dat"] = [
        "-",
        "-",
        *(withdrawal(2031, *rest) for rest in ((1, -4), (1, -2), (9, -6), (2, 1))),
    ]
    net = deck.study().case.inflow_m3s.values
    assert net[0] == approx([34, 41, 40, 37])  # January; the natural increments are 40
    assert net[10] == approx([87, 90.5, 90, 90])  # November, whose mean includes 2030
    assert "dsvagua.dat, for plants that are left out: 9." in deck.notes


def test_a_withdrawal_takes_no_more_than_the_river_has_and_passes_a_plant_left_out(deck):
    deck.plants[3] = (3, "DROPPED", 3, 4, "NC", 6)
    deck.texts["dsvagua.dat"] = ["-", "-", withdrawal(2031, 1, -42), withdrawal(2031, 3, -5), "9999"]
    assert deck.study().case.inflow_m3s.values[:2] == approx(np.array([[0, 40, 75], [3, 45, 85]]))


def test_monthly_levels_become_their_mean(deck):
    deck.registry[4]["a1_jusante_2"] = 1 / 64
    deck.change(4, "CMONT 10 2030 160", "CMONT 1 2031 165", "CFUGA 1 2030 110", "CFUGA 1 2031 105")
    problem = deck.study()
    assert problem.plants.curves.forebay[:, 3].tolist() == approx([164, 0, 0, 0, 0])
    assert tailrace_m(problem, 3, problem.natural_inflow_m3s[:, 3]).mean() == approx(106)
    assert problem.plants.curves.tailrace[1, 3] == 1 / 64


@pytest.mark.parametrize("name", ["polinjus.csv", "curves.csv"])
def test_of_a_family_the_curve_for_the_full_lake_below_is_fitted(deck, name):
    if name != "polinjus.csv":
        deck.texts["indices.csv"] = [f"HIDRELETRICA-CADASTRO-RESERVATORIO-CURVAJUSANTE ; ; {name}"]
    bent = (157, (50, 110, 0.02), (80, 110.5, 0.01))  # plant 2's lake is at 157.03 m
    deck.texts[name] = [
        *family(1, (150, (999, 105, 0)), bent, (160, (999, 120, 0))),
        *family(4, (30, (999, 95, 0.01)), (20, (999, 90, 0))),
        "SOMETHING-ELSE;1",
    ]
    deck.change(4, "CFUGA 1 2030 110")
    problem = deck.study()
    flow = np.array([0, 25, 50, 80, 200])
    assert tailrace_m(problem, 0, flow) == approx([110, 110.5, 111, 111.3, 111.3], abs=0.05)
    assert tailrace_m(problem, 3, flow) == approx(95 + 0.01 * flow)
    assert tailrace_m(problem, 1, flow) == approx(100)
    assert all(
        note in deck.notes for note in ("family, at: 2 MIDDLE, 3 PLANNED", "1 SOMETHING-ELSE", "CFUGA's")
    )


def test_a_fitted_tailrace_never_falls(deck):
    deck.texts["polinjus.csv"] = family(4, (0, (200, 100, 0), (220, 80, 0.1), (999, 102, 0)))
    levels = tailrace_m(deck.study(), 3, np.linspace(0, 500, 101))
    assert np.diff(levels).min() > -1e-9
    assert levels[-1] - levels[0] > 1.5


@pytest.mark.parametrize(
    ("kept", "old", "fault"), [(4, ";105;", "line 4: a field is"), (3, "?", "line 2: this curve has no")]
)
def test_a_faulty_family_names_its_line(deck, kept, old, fault):
    deck.texts["polinjus.csv"] = [line.replace(old, ";x;") for line in family(1, (150, (999, 105, 0)))[:kept]]
    assert f"polinjus.csv, {fault}" in deck.refusal(full=True)


@pytest.mark.parametrize(("flag", "square", "held"), [(1, "0", 380), (0, "0", 100), (1, "-2.5E-5", 200)])
def test_a_fit_ends_at_the_largest_flow_that_counts_or_where_the_curve_turns_over(deck, flag, square, held):
    deck.registry[4]["influencia_vertimento_canal_fuga"] = flag
    lines = family(4, (0, (1e12, 100, 0.01)))
    lines[-1] = lines[-1].replace(";0;0;0", f";{square};0;0")
    deck.texts["polinjus.csv"] = lines
    if not flag:  # a bend beyond the turbines' range must not spoil the fit within it
        deck.texts["polinjus.csv"] = family(4, (0, (100, 100, 0.01), (120, 51, 0.5), (999, 111, 0)))
    problem = deck.study()
    assert problem.plants.curves.tailrace_max_flow_m3s[3] == approx(held)
    assert tailrace_m(problem, 3, 50) == approx(100.5 + float(square) * 2500)


def test_a_mean_level_is_weighted_by_the_flow_turbined(deck):
    deck.flows[:63, 3] = np.where(np.arange(63) % 12 == 0, 500, 10)  # a flood each January
    deck.change(4, "CMONT 10 2030 160", "CMONT 1 2031 172", "CMONT 2 2031 160")
    assert deck.study().plants.curves.forebay[0, 3] == approx(160 + 12 * 100 / (100 + 14 * 10))


def test_a_lake_evaporates_and_must_release_only_once_it_exists(deck):
    level_m = 150 + (100 + 0.65 * 800) / 128
    deck.registry[3] = {"a1_cota_area": 0.25, "evaporacao_OUT": 200, "vazao_minima_historica": 8}
    problem = deck.study()
    assert problem.bounds.release_min_m3s[:, 2].tolist() == [0] * 3 + [8] * 12
    lost_m3s = level_m / 4 * 0.2 / 2.628 / 2  # in one of the study's two Octobers
    assert problem.case.inflow_m3s.values[9, 2] == approx(85 - lost_m3s, abs=1e-3)


def test_a_new_machine_passes_water_in_proportion_to_its_power(deck):
    deck.replace("exph.dat", "25.0   2  1", "10.0      ")
    assert deck.study().bounds.discharge_max_m3s[[0, -1], 1].tolist() == [50, 70]


def test_water_that_a_ceiling_sends_down_the_river_counts_towards_floors_below(deck):
    deck.flows[:63, :4] = 1
    deck.registry[4]["tipo_regulacao"] = "M"
    deck.change(1, "VMAXT 10 2030 0 '%'")
    deck.change(4, "VMINT 10 2030 800 'h'")
    assert deck.study().bounds.storage_min_hm3[0, 3] == 800
