"""Everything that `newton` stores during a solve, in the symbols of docs/algorithm.md.

The problem's data, the iterate and the Newton system each have a file. core.py joins them into one record.
"""
