"""Deciding the first month against a scenario tree of inflows. See docs/hedge.md.

`tree_solve` states and solves a tree's problem, with the limits of `shortfalls`. The other modules add what
`ltgs.hedge` reports. Trees are drawn in `operation`, a layer above, so that function is in `experiments`.
"""
