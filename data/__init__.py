"""The built-in cases and their sources."""
