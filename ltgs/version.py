"""The release, for every layer to read."""

__version__ = "0.6.0"
