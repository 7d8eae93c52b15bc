"""The solution methods. Each takes a problem and returns a schedule, which is then checked and priced.

`newton` is the default method, `paper` is that of Azevedo, Oliveira and Soares (2008), and `baselines` holds
those that call a library's solver. `ltgs.solvers.registry` finds a method by name, and
`ltgs.solvers.checked_run` runs it.
"""
