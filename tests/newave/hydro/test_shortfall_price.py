"""The price of a missed minimum release."""

import numpy as np
import pytest
from pytest import approx


@pytest.mark.parametrize(
    ("records", "per_mwh"),
    [([], 3000), ([" VAZMIN        1000.00", " VAZMIN        2000.00", " DESVIO        9000.00"], 2000)],
)
def test_the_price_of_a_missed_release_is_converted_by_the_mean_productivity(deck, records, per_mwh):
    deck.texts["penalid.dat"] = ["-", "-", *records]
    half, full = 50 + 500 / 128, 50 + 900 / 128
    head_m = np.mean([0.98 * half, full - 2, half - 2, full - 2, 0])  # the last is the fictitious plant
    assert deck.load_study().release_shortfall_per_hm3 == approx(per_mwh * 0.009 * head_m * 1e6 / 3600, abs=1)


def test_a_price_per_hm3_is_taken_as_it_is(deck):
    deck.texts["penalid.dat"] = ["-", "-", f"{' VAZMIN':46}12345.00"]
    assert deck.load_study().release_shortfall_per_hm3 == 12345
