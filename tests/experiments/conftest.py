import pytest


@pytest.fixture(autouse=True)
def figures_are_not_rendered(empty_images):
    """No test in this folder looks at an image."""
