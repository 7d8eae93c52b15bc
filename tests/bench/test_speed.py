import ltgs
from bench.speed import seconds_to_accuracy


def test_ipopt_is_charged_no_more_than_its_solve_and_not_before_it_is_accurate():
    result = ltgs.solve(ltgs.load("furnas"), "ipopt")
    assert result.history["seconds"][5] < seconds_to_accuracy(result) <= result.seconds
