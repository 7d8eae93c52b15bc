"""The release, for every layer to read."""

__version__ = "0.7.0"
