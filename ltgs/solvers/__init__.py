"""The solution methods. Each turns a problem into a schedule, which ltgs then checks and evaluates.

`newton` is the default method, `paper` is that of Azevedo, Oliveira and Soares (2008), and `baselines` holds
those that call a library's solver. `ltgs.solvers.registry` finds a method by name, and
`ltgs.solvers.checked_run` runs it.
"""
