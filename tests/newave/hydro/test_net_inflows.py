"""Withdrawals, returns, bypass flows and evaporation. Plants 1, 2, 3 and 4 lie in that order on one river."""

import numpy as np
import pytest
from pytest import approx


def withdrawal(year, code, flow):
    return f"{year}  {code:3}" + f"{flow:7.2f}" * 12 + "    1     comment 9999"


def use(code, flow, label=""):
    """Return the lines of a withdrawal (a return, if positive) for both years. The first has the label."""
    line = f"  {code:3}" + f"{flow:7.2f}" * 12 + "    1     "
    return [f"2030{line}{label}", f"2031{line}"]


def net_flows(deck, *uses):
    deck.texts["dsvagua.dat"] = ["-", "-", *(line for lines in uses for line in lines)]
    deck.run_import(full=True)
    return deck.table("inflows").to_numpy()


def test_withdrawals_and_evaporation_leave_the_river_at_their_plant(deck):
    deck.registry[4] |= {"a0_cota_area": 26.28, "evaporacao_JAN": 300}
    deck.texts["dsvagua.dat"] = [
        "-",
        "-",
        *(withdrawal(2031, *rest) for rest in ((1, -4), (1, -2), (9, -6), (2, 1))),
    ]
    net = deck.load_study().case.inflow_m3s.values
    assert net[0] == approx([34, 41, 40, 37])  # January; the natural increments are 40
    assert net[10] == approx([87, 90.5, 90, 90])  # November, whose mean includes 2030
    assert "dsvagua.dat for plants that are left out: 9." in deck.notes


def test_a_withdrawal_takes_no_more_than_the_river_has_and_passes_a_plant_left_out(deck):
    deck.plants[3] = (3, "DROPPED", 3, 4, "NC", 6)
    deck.texts["dsvagua.dat"] = ["-", "-", withdrawal(2031, 1, -42), withdrawal(2031, 3, -5), "9999"]
    assert deck.load_study().case.inflow_m3s.values[:2] == approx(np.array([[0, 40, 75], [3, 45, 85]]))


def test_a_reservoir_evaporates_and_must_release_only_once_it_exists(deck):
    level_m = 150 + (100 + 0.65 * 800) / 128
    deck.registry[3] = {"a1_cota_area": 0.25, "evaporacao_OUT": 200, "vazao_minima_historica": 8}
    problem = deck.load_study()
    assert problem.bounds.release_min_m3s[:, 2].tolist() == [0] * 3 + [8] * 12
    lost_m3s = level_m / 4 * 0.2 / 2.628 / 2  # in one of the study's two Octobers
    assert problem.case.inflow_m3s.values[9, 2] == approx(85 - lost_m3s, abs=1e-3)


def test_a_return_is_what_the_river_could_supply_to_its_withdrawal(deck):
    deck.flows[:3, :4] = [[0, 200, 300, 400], [30, 200, 300, 400], [95, 200, 300, 400]]
    net = net_flows(deck, use(1, -90), use(2, 90))
    assert net[:3, 0].tolist() == [0, 0, 5]
    assert net[:, 1:] == approx(deck.flows[:63, 1:4])
    assert "less was withdrawn upstream: 2 MIDDLE (by up to 90 m³/s)." in deck.notes


def test_water_that_is_consumed_does_not_come_back_with_a_return(deck):
    deck.flows[:3, :4] = [[4, 200, 300, 400], [30, 200, 300, 400], [150, 200, 300, 400]]
    net = net_flows(deck, use(1, -10), use(1, -90), use(3, 90))
    assert net[:3] == approx(np.array([[0, 196, 296, 396], [0, 170, 290, 390], [50, 100, 290, 390]]))


def test_a_shortage_cancels_only_one_return_along_a_chain_of_bypasses(deck):
    deck.flows[0, :4] = [3, 100, 200, 300]
    net = net_flows(deck, use(1, -17), use(2, 17), use(2, -20), use(3, 20))
    assert net[0].tolist() == [0, 80, 200, 300]


def test_a_return_from_another_river_or_from_nowhere_adds_no_water(deck):
    deck.plants[0] = (1, "APART", 1, 4, "EX", 5)
    net = net_flows(deck, use(1, -5), use(2, -2), use(2, 7))
    assert net[0].tolist() == [35, 80, 120, 155]
    assert "2 MIDDLE (by up to 5 m³/s)" in deck.notes


@pytest.mark.parametrize("seed", range(3))
def test_no_plant_ever_has_more_than_its_natural_flow(deck, seed):
    random = np.random.default_rng(seed)
    deck.flows[:63, :4] = random.integers(1, 40, (63, 4)).cumsum(axis=1)
    uses = [use(code, sign * random.integers(60)) for code in (1, 2, 3, 4) for sign in (-1, 1)]
    net = net_flows(deck, *uses)
    assert net.min() >= 0
    assert (net <= deck.flows[:63, :4]).all()


def test_a_bypass_flow_counts_towards_the_registrys_minimum_release_until_it_is_returned(deck):
    for code in (1, 2, 4):
        deck.registry[code]["vazao_minima_historica"] = 30
    bypass = "Vazao_Remanescente - A PLANT"
    net_flows(deck, use(1, -12, bypass), use(1, -2), use(1, -1, "Usos_Consuntivos"), use(4, 12, bypass))
    assert deck.table("limits")["release_min_m3s"].dropna().to_dict() == {1: 18, 2: 18, 3: 0, 4: 30}
    assert "lowered at: 1 TRÊS (by up to 12 m³/s), 2 MIDDLE (by up to 12 m³/s)." in deck.notes


def test_a_minimum_release_of_modif_is_taken_as_stated(deck):
    deck.registry[1]["vazao_minima_historica"] = 30
    deck.modify(1, "VAZMINT 1 2031 25")
    deck.modify(2, "VAZMIN 20")
    deck.texts["dsvagua.dat"] = ["-", "-", *use(1, -12, "Vazao_Remanescente")]
    assert deck.load_study().bounds.release_min_m3s[:, :2].T.tolist() == [[18] * 3 + [25] * 12, [20] * 15]
