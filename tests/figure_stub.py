"""A pytest plugin for tests that save results but never look at the images."""

from pathlib import Path

import pytest


@pytest.fixture
def empty_images(monkeypatch):
    """Save each figure as an empty file, because rendering one takes about a second."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, path, **options: Path(path).touch())
