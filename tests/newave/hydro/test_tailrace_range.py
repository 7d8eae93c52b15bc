"""The flow beyond which a tailrace level is constant."""

import numpy as np
import pytest

from ltgs.model.production import generation_mw, level
from ltgs.validation.plausibility import plausibility_warnings


@pytest.mark.parametrize(("flag", "lost_mw"), [(0, 0), (1, 0.009 * 100 * 200 / 64)])
def test_spill_raises_the_tailrace_only_if_the_registry_says_so(deck, flag, lost_mw):
    deck.registry[4] |= {"influencia_vertimento_canal_fuga": flag, "a1_jusante_2": 1 / 64}
    curves = deck.load().plants.curves
    dry, spilling = (generation_mw(curves, 900, 100, release)[-1] for release in (100, 300))
    assert dry - spilling == pytest.approx(lost_mw)
    assert curves.tailrace_max_flow_m3s[-1] == (np.inf if flag else 100)
    assert ("spill does not raise" in deck.notes) == (not flag)


def test_a_tailrace_that_rises_too_steeply_is_constant_from_where_it_steepens(deck):
    cubic = np.polynomial.Polynomial.fromroots([150] * 3) * 2e-5 + 100 + 2e-5 * 150**3 / 2
    deck.registry[4] |= {f"a{n}_jusante_2": value for n, value in enumerate(cubic.coef)}
    problem = deck.load()
    curves = problem.plants.curves
    assert curves.tailrace_max_flow_m3s[-1] == pytest.approx(150, abs=1)
    assert level(curves.tailrace, 380)[-1] > 160  # above the forebay, in the largest flood
    assert "4 COMPOSITE (150 m³/s)" in deck.notes
    assert not [doubt for doubt in plausibility_warnings(problem) if "generates less" in doubt]
    curves.tailrace_max_flow_m3s[-1] = np.inf
    assert [doubt[:7] for doubt in plausibility_warnings(problem) if "generates less" in doubt] == ["plant 4"]
