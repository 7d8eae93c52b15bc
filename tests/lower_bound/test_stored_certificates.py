"""The certificates in data/certificates still prove a close bound."""

from importlib import import_module

import pytest

import ltgs
from data.certify import CERTIFICATES


@pytest.mark.parametrize("period", ["dry", "wet"])
def test_furnas_is_within_a_twentieth_of_a_percent_of_the_optimum(period, monkeypatch):
    monkeypatch.setattr(import_module("ltgs.lower_bound.bound"), "CELLS", 4000)  # faster, and a weaker bound
    found = ltgs.bound(ltgs.load("furnas", period), multipliers=CERTIFICATES / f"furnas-{period}.csv")
    assert 0 < found.gap < 5e-4
