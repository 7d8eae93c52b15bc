import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ltgs.experiments.repeated_timing import Spread
from reproduce.claims.verdict import Claim, much_slower, ratio_claims, same_size, slower
from reproduce.claims.verdict_tables import short_table


def claim(checks, allowed=0, statement="", group=""):
    return Claim(statement, "", "", "", "", checks, allowed, group=group)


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
def test_the_verdict_follows_from_the_checks(checks, allowed, verdict):
    assert claim(checks, allowed).verdict == verdict


@pytest.mark.parametrize(
    ("ratio", "merely", "much"),
    [(2.1, True, True), (1.9, None, False), (1.03, None, False), (0.9, None, False), (0.4, False, False)],
)
def test_times_that_are_about_equal_refute_much_slower_and_leave_slower_open(ratio, merely, much):
    assert slower(timed(ratio)) is merely and much_slower(timed(ratio)) is much


def test_a_failed_run_is_not_slower():
    assert slower(timed(math.nan)) is much_slower(timed(math.nan)) is False


@given(st.floats(0.01, 100), st.floats(0.26, 3.9))
def test_noise_never_turns_a_pass_into_a_failure(ratio, noise):
    assert {slower(timed(ratio)), slower(timed(ratio * noise))} != {True, False}


def test_a_size_may_match_either_printing_in_the_paper():
    paper = [[30] * 4, [60] * 4]
    assert same_size([19, 21, 89, 91], paper) == [False, True, True, False]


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
    assert [each.verdict for each in ratio_claims("", "", "", [paper], [ours])] == verdicts


def test_the_short_table_counts_every_claim_once():
    judged = [claim([True], group="g"), claim([False], statement="a"), claim([None, True], group="g")]
    rows = [[cell.strip() for cell in row.split("|")[1:-1]] for row in short_table(judged).splitlines()[2:]]
    assert rows == [["g", "1 reproduced, 1 unsettled", "2 of 3, 1 open"], ["a", "not reproduced", "0 of 1"]]
