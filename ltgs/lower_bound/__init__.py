"""A proved lower bound on the cost of every schedule. The steps and symbols are those of docs/bound.md.

The proof rests on `assumptions`, `chains`, `output`, `cells` and `proof`. `network` and `search` only look
for good multipliers, and a fault in them can weaken the bound but not falsify it.
"""
