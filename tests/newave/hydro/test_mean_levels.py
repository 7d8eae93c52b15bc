"""The monthly levels CMONT and CFUGA of modif.dat."""

import numpy as np
from pytest import approx

from tests.newave.helpers import tailrace_m


def test_monthly_levels_become_their_mean(deck):
    deck.registry[4]["a1_jusante_2"] = 1 / 64
    deck.modify(4, "CMONT 10 2030 160", "CMONT 1 2031 165", "CFUGA 1 2030 110", "CFUGA 1 2031 105")
    problem = deck.load_study()
    assert problem.plants.curves.forebay[:, 3].tolist() == approx([164, 0, 0, 0, 0])
    assert tailrace_m(problem, 3, problem.natural_inflow_m3s[:, 3]).mean() == approx(106)
    assert problem.plants.curves.tailrace[1, 3] == 1 / 64


def test_a_mean_level_is_weighted_by_the_flow_turbined(deck):
    deck.flows[:63, 3] = np.where(np.arange(63) % 12 == 0, 500, 10)  # a flood each January
    deck.modify(4, "CMONT 10 2030 160", "CMONT 1 2031 172", "CMONT 2 2031 160")
    assert deck.load_study().plants.curves.forebay[0, 3] == approx(160 + 12 * 100 / (100 + 14 * 10))
