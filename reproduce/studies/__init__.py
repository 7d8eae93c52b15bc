"""Our experiments on questions that the paper treats in words only, or not at all.

Each module makes tables or charts for the report, and many supply the measurements for `reproduce.claims`.
`reproduce.solver_runs` defines the terms that they share: six runs, window, setting and `begin`.
"""
