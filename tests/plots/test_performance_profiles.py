import io

import numpy as np
import pandas as pd
import pytest

from ltgs.plots.performance_profiles import performance_ratios, profile_figure


def table(*rows):
    frame = pd.DataFrame(rows, columns=["start", "label", "cpu_seconds", "solved"])
    return frame.assign(iterations=frame.cpu_seconds, differs="")


def test_a_quick_failure_is_not_the_best():
    rows = table(
        ("1", "a", 2.0, True),
        ("1", "b", 6.0, True),
        ("2", "a", 0.1, False),
        ("2", "b", 5.0, True),
        ("3", "a", 1.0, False),
        ("3", "b", 1.0, False),
    )
    assert performance_ratios(rows, "cpu_seconds").to_numpy().tolist() == [
        [1, 3],
        [np.inf, 1],
        [np.inf, np.inf],
    ]
    _, b = profile_figure("", rows).axes[0].lines
    assert b.get_xdata()[:3].tolist() == [1, 1, 3]
    assert b.get_ydata() == pytest.approx([100 / 3, 100 / 3, 200 / 3, 200 / 3])


def test_an_effort_of_zero_makes_no_failure_of_the_rest():
    rows = table(("1", "a", 0, True), ("1", "b", 4, True), ("1", "c", 8, True))
    assert performance_ratios(rows, "iterations").to_numpy().tolist() == [[1, 1, 2]]


@pytest.mark.parametrize(("count", "panels"), [(2, 2), (4, 8)])
def test_labels_stay_text_and_many_curves_get_panels_of_their_own(count, panels, rough_images):
    figure = profile_figure("$a_$", table(*(("1", rf"_m{k}:x=$\bad$", 1, False) for k in range(count))))
    figure.savefig(io.BytesIO())
    assert len(figure.axes) == panels
