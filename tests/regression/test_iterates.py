"""Pin the first iterates of each preset of the paper's method, before rounding errors have grown.

A final result would not show a change in the method that leads to the same optimum. These pins do.
"""

from functools import cache

import numpy as np
import pytest

import ltgs
from ltgs.solvers.paper import curvature, objective, table1

PRESETS = ("ipm-diagonal", "ipm-full", "ipm-pc", "ipm-printed")
STEPS = {"furnas": 10, "grande": 10, "brazil": 4}  # on Brazil, rounding soon decides a halving of the step
MEASURES = ["objective", "gap", "dual_infeasibility", "mu", "primal_step", "dual_step"]
TOLERANCE = 1e-7

load = cache(ltgs.load)


def iterates(preset, case, period="wet", inflow=1, **options):
    problem = load(case, period)
    problem = problem.replace(inflow_m3s=inflow * problem.inflow_m3s)
    return ltgs.solve(problem, preset, max_iterations=STEPS[case], **options).history[MEASURES][1:]


def distance(one, other):
    return np.abs(one / other - 1).max(axis=None)


@pytest.mark.parametrize("period", ["dry", "wet"])
@pytest.mark.parametrize("case", STEPS)
@pytest.mark.parametrize("preset", PRESETS)
def test_first_iterates(preset, case, period, pin):
    path = iterates(preset, case, period)
    pin(f"{preset}_{case}_{period}", **{name: (path[name], TOLERANCE, 0) for name in MEASURES})
    jittered = iterates(preset, case, period, inflow=1 + 4e-12)
    assert distance(path, jittered) < TOLERANCE / 10, "this pin would depend on rounding"


def flip_h_rq(monkeypatch):
    def flipped(*arguments, true=objective.derivatives, **keywords):
        gradient, H = true(*arguments, **keywords)
        H[[0, 1], [1, 0]] *= -1
        return gradient, H

    monkeypatch.setattr(objective, "derivatives", flipped)


@pytest.mark.parametrize(
    ("preset", "breakage"),
    [
        pytest.param("ipm-full", lambda _: {"hessian": "diagonal"}, id="full made diagonal"),
        pytest.param("ipm-pc", lambda _: {"predictor_corrector": False}, id="no predictor"),
        pytest.param("ipm-diagonal", lambda patch: patch.setattr(table1, "TAU", 0.95), id="tau"),
        pytest.param("ipm-diagonal", lambda patch: patch.setattr(curvature, "SHIFT", 1.1), id="shift"),
        pytest.param("ipm-full", flip_h_rq, id="sign of H_rq"),
    ],
)
def test_the_pinned_iterates_reveal_a_changed_method(preset, breakage, monkeypatch):
    sound = iterates(preset, "furnas")
    broken = iterates(preset, "furnas", **breakage(monkeypatch) or {})
    assert distance(sound, broken) > 1000 * TOLERANCE
