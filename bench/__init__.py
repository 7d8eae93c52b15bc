"""Benchmarks of our solver, `newton`, mostly against IPOPT. Run `python -m bench --help`.

Each benchmark is a *part*: a module whose `run(out, quick)` writes one Markdown page to the folder `out` and
returns its text. `quick` asks for a small trial. `__main__` lists the parts, and docs/performance.md links to
their pages.

`random_systems` and `random_studies` generate the random cases that the tests use too.
"""
