"""The Matplotlib figures of results, comparisons and sweeps. See "Figures" in docs/commands.md.

This package only draws: it is given a problem and plain tables, and never solves or writes files. A panel is
one Matplotlib `Axes`. An argument `**look` holds Matplotlib keywords, such as `color` and `label`.
"""
