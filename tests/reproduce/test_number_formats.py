import pytest

from reproduce.number_formats import as_list, as_range, cell_text, two_digits


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (13320, "13,320"),
        (1.018e8, "1.018e+08"),
        (0.19, "0.19"),
        (46075.4, "46,075"),
        (None, "-"),
        ("007", "007"),
    ],
)
def test_a_cell_has_whole_numbers_in_full_and_others_to_four_digits(value, text):
    assert cell_text(value) == text


def test_two_digits_keeps_the_whole_part():
    values = [0, 0.00123, 0.996, 9.96, 109.2, 2339.8, -15.2, float("nan")]
    assert list(map(two_digits, values)) == ["0", "0.0012", "1.0", "10", "109", "2,340", "-15", "-"]


def test_missing_values_are_shown_or_left_out():
    assert as_list([1.0, float("nan")]) == "1, -"
    assert as_range([3, float("nan"), 1]) == "1 to 3"
    assert as_range([float("nan")]) == "unknown"
