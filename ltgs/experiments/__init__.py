"""Experiments that solve many problems: `compare` varies the method, and `sweep` varies the inflows."""
