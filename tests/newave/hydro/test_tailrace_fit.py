"""Tailrace curves from polinjus.csv."""

import numpy as np
import pytest
from pytest import approx

from tests.newave.helpers import tailrace_m

CURVE = " HIDRELETRICA-CURVAJUSANTE"


def family(code, *curves):
    """Return a plant's lines. A curve is the downstream level, then each segment's (largest flow, a0, a1)."""
    lines = [f" &{CURVE};a comment"]
    for number, (downstream_m, *segments) in enumerate(curves, 1):
        lines += [
            f"{CURVE}   ;{code:04};{number:03}; {downstream_m}",
            f"{CURVE}-POLINOMIOPORPARTES;{code};{number};1",
        ]
        lines += [
            f"{CURVE[1:]}-POLINOMIOPORPARTES-SEGMENTO;{code};{number};{n};0;{top};{a0};{a1:E};0;0;0"
            for n, (top, a0, a1) in enumerate(segments, 1)
        ]
    return lines


@pytest.mark.parametrize("name", ["polinjus.csv", "curves.csv"])
def test_the_curve_for_a_full_reservoir_downstream_is_fitted(deck, name):
    if name != "polinjus.csv":
        deck.texts["indices.csv"] = [f"HIDRELETRICA-CADASTRO-RESERVATORIO-CURVAJUSANTE ; ; {name}"]
    bent = (157, (50, 110, 0.02), (80, 110.5, 0.01))  # When full, plant 2's forebay is at 157.03 m
    deck.texts[name] = [
        *family(1, (150, (999, 105, 0)), bent, (160, (999, 120, 0))),
        *family(4, (30, (999, 95, 0.01)), (20, (999, 90, 0))),
        "SOMETHING-ELSE;1",
    ]
    deck.modify(4, "CFUGA 1 2030 110")
    problem = deck.load_study()
    flow = np.array([0, 25, 50, 80, 200])
    assert tailrace_m(problem, 0, flow) == approx([110, 110.5, 111, 111.3, 111.3], abs=0.05)
    assert tailrace_m(problem, 3, flow) == approx(95 + 0.01 * flow)
    assert tailrace_m(problem, 1, flow) == approx(100)
    assert all(
        note in deck.notes
        for note in ("has none for them: 2 MIDDLE, 3 PLANNED", "1 SOMETHING-ELSE", "CFUGA's")
    )


def test_a_fitted_tailrace_never_falls(deck):
    deck.texts["polinjus.csv"] = family(4, (0, (200, 100, 0), (220, 80, 0.1), (999, 102, 0)))
    levels = tailrace_m(deck.load_study(), 3, np.linspace(0, 500, 101))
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
    problem = deck.load_study()
    assert problem.plants.curves.tailrace_max_flow_m3s[3] == approx(held)
    assert tailrace_m(problem, 3, 50) == approx(100.5 + float(square) * 2500)
