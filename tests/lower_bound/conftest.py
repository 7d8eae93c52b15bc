from importlib import import_module

import pytest

from ltgs.lower_bound import multiplier_search
from ltgs.lower_bound.multiplier_search import Round


@pytest.fixture(scope="module")
def small_effort():
    """Give `ltgs.bound` three rounds of search and few cells. The bound is weaker, and must still hold."""
    bound = import_module("ltgs.lower_bound.bound")
    rounds = Round(0.1, 8, 15), Round(0.01, 8, 20), Round(0.003, 12, 10)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(multiplier_search, "ROUNDS", rounds)
        patch.setattr(bound, "ROUNDS", rounds)
        patch.setattr(bound, "CELLS", 1000)
        yield
