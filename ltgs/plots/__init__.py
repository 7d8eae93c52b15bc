"""Figures, drawn from a problem and plain tables."""
