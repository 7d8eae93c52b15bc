"""The case format: what the keys of case.toml and the columns of each table mean.

Each `*_table` module declares the schema of one table, has `ltgs.io.tables.read_table` read it, and checks
what the rows say. `assembly` combines the tables with the `settings` into a problem. docs/cases.md and
docs/format-2.md describe the format.
"""
