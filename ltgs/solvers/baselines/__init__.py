"""The baselines: methods that call a library's solver, for comparison. docs/baselines.md describes them."""
