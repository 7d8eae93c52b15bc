from tests.plots.empty_images import empty_images  # noqa: F401
