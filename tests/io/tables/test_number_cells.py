from unittest.mock import patch

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ltgs.io.faults import Faults
from ltgs.io.tables import number_cells
from ltgs.io.tables.cell_grids import Row
from ltgs.io.tables.raw_table import RawTable

TEXTS = [
    "",
    " ",
    "7",
    "1.234",
    "1,234",
    "0.12345",
    "0,12345",
    "-.5",
    "5,",
    "1e-200",
    "1e13",
    "1 234",
    "e",
    "nan",
]
CELLS = st.sampled_from([*TEXTS, 3, 2.5, 10**400, np.inf, np.nan, True, None])
MARKS = st.sampled_from([None, ".", ","])


@settings(max_examples=400)
@given(st.lists(CELLS, min_size=1, max_size=3), MARKS, MARKS.filter(lambda mark: mark != ","), st.booleans())
@example(["1,234", "0,12345", ""], None, ".", True)
@example(["1,234", "0,12345"], ".", None, False)
@example(["1.234"], None, None, False)
def test_the_shortcut_for_plain_numbers_changes_no_value_or_fault(cells, declared, default, may_be_empty):
    def read():
        table = RawTable("t", ["a"], [Row(n, [cell]) for n, cell in enumerate(cells)], Faults(), default)
        return number_cells.read_numbers(table, [0], declared, [0] * may_be_empty).tobytes(), len(
            table.faults
        )

    with patch.object(number_cells, "_plain_numbers", return_value=None):
        expected = read()
    assert read() == expected
