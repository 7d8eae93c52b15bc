"""Regenerate the paper's tables and figures, our own studies and the report: `python -m reproduce`.

The paper is Azevedo, Oliveira and Soares (2008). docs/reproducing.md describes the command.

- `solver_runs` solves the paper's cases, and shares each result among the tables and charts that need it.
- `paper_tables`, `topology` and `trajectories` remake the paper's tables and figures.
- `studies` and `beyond_paper` hold our own experiments.
- `claims` tests what the paper asserts.
- `contents` lists every table and chart by name, and assembles the pages of the report.
"""
