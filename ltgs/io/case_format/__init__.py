"""The case format: what the keys of case.toml and the columns of each table mean.

Each `*_table` module declares the schema of one table, reads it with `ltgs.io.tables.read_table`, and checks
what the rows say. `assembly` combines the tables with the `settings` into a problem. The format has two
versions: docs/cases.md describes format 1, and docs/format-2.md what format 2 adds.
"""
