"""A fixture for tests that save figures but never look at them, since rendering takes most of their time."""

from pathlib import Path

import pytest
from matplotlib.figure import Figure


@pytest.fixture(autouse=True)
def empty_images(monkeypatch):
    """Build the figures, but save each as an empty file. It applies to every folder that imports it.

    The tests in tests/plots render every kind of figure.
    """
    monkeypatch.setattr(Figure, "savefig", lambda _, path, **__: Path(path).write_bytes(b""))
