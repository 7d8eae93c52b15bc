import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ltgs.studies.timing import Spread
from reproduce.claims.verdict import Claim, between, of_one_size, ratio_claims
from reproduce.summary import by_verdict


def claim(checks, allowed=0, brief=""):
    return Claim("", brief, "", "", "", "", checks, allowed)


def timed(ratio):
    return Spread(ratio, ratio, ratio)


@pytest.mark.parametrize(
    ("checks", "allowed", "verdict"),
    [
        ([True, True], 0, "reproduced"),
        ([True, False], 0, "partly"),
        ([True, False], 1, "reproduced"),
        ([False], 1, "not reproduced"),
        ([], 0, "cannot be tested"),
        ([True, None], 0, "unsettled"),
        ([False, None], 0, "unsettled"),
        ([True, False, None], 0, "partly"),
        ([True, None], 1, "reproduced"),
    ],
)
def test_verdict(checks, allowed, verdict):
    assert claim(checks, allowed).verdict == verdict


@pytest.mark.parametrize(
    ("measure", "outcome"),
    [
        (2.1, True),
        (2, False),
        (math.nan, False),
        (timed(4.1), True),
        (timed(3.9), None),
        (timed(1.1), None),
        (timed(0.9), False),
        (timed(math.nan), False),
    ],
)
def test_a_time_needs_a_margin_and_a_count_does_not(measure, outcome):
    assert between(measure, 2) is outcome


@given(st.floats(0.01, 100), st.floats(0.26, 3.9))
def test_noise_never_turns_a_pass_into_a_failure(ratio, noise):
    assert {between(timed(ratio), 1), between(timed(ratio * noise), 1)} != {True, False}


def test_size_takes_either_printing():
    paper = [[30] * 4, [60] * 4]
    assert of_one_size([19, 21, 89, 91], paper) == [False, True, True, False]


@pytest.mark.parametrize(
    ("paper", "ours", "verdicts"),
    [
        (0.92, 2.41, ["not reproduced", "not reproduced"]),
        (0.92, 1.08, ["not reproduced", "not reproduced"]),
        (0.92, 0.5, ["reproduced", "not reproduced"]),
        (0.92, 0.9, ["reproduced", "reproduced"]),
        (1.41, 1.15, ["reproduced", "not reproduced"]),
        (1.41, math.nan, ["not reproduced", "not reproduced"]),
    ],
)
def test_direction_and_size_are_judged_apart(paper, ours, verdicts):
    assert [each.verdict for each in ratio_claims("", ("", ""), "", "", [paper], [ours])] == verdicts


def test_the_summary_counts_every_claim_once():
    judged = [claim([True], brief="a"), claim([True], brief="bs"), claim([None], brief="bs")]
    assert by_verdict(judged) == [
        "- **Holds (2):** a; 1 of the 2 bs.",
        "- **Unsettled (1):** 1 of the 2 bs.",
    ]
