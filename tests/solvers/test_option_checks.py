"""Converting and checking the options that a user gives to `ltgs.solve`."""

import pytest

import ltgs


@pytest.fixture(scope="module")
def problem():
    return ltgs.load("furnas", months=6)


def test_options_may_be_text(problem, no_added_methods):
    def solver(problem, leak=1.0, name="a", rounds=1, loud=False):
        return ltgs.Solution("stalled")

    ltgs.register_method("mine", solver)
    options = ltgs.solve(problem, "mine", leak="0e0", rounds="3", loud="ON").options
    assert options == {"leak": 0.0, "name": "a", "rounds": 3, "loud": True}


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("ipot", {}, "Did you mean 'ipopt'"),
        ("ipopt", {"tolerence": 1}, "Did you mean 'tolerance'"),
        ("ipopt", {"tolerance": 0}, "above 0"),
        ("ipopt", {"tolerance": 1}, "below 1"),
        ("ipopt", {"tolerance": "nan"}, "a number"),
        ("ipopt", {"time_limit": True}, "a number"),
        ("ipopt", {"max-iterations": -1}, "at least 0"),
        ("ipopt", {"max_iterations": 2.5}, "whole number"),
        ("ipopt", {"max_iterations": "inf"}, "whole number"),
        ("linprog", {"algorithm": "dualsimplex"}, "Did you mean 'dual-simplex'"),
        ("newton", {"profile": "maybe"}, "true or false"),
    ],
)
def test_a_bad_method_or_option_is_refused_with_its_cause(problem, method, options, cause):
    with pytest.raises(ltgs.InputError, match=cause):
        ltgs.solve(problem, method, **options)
