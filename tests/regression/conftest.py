import numpy as np
import pytest


@pytest.fixture
def pin(num_regression):
    """`pin(name, column=(values, rtol, atol), ...)` compares with the stored file of that name.

    Each column ends in an empty cell. Without it, whole numbers are read back as integers, which
    pytest-regressions compares exactly, whatever the tolerance.
    """

    def check(name, **columns):
        num_regression.check(
            {key: np.append(values, np.nan) for key, (values, _, _) in columns.items()},
            name,
            tolerances={key: {"rtol": rtol, "atol": atol} for key, (_, rtol, atol) in columns.items()},
        )

    return check
