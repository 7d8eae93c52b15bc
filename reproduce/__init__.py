"""Regenerates the paper's tables and figures, our studies and the report: `python -m reproduce`."""
