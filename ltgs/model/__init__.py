"""The scheduling problem: equations (1)-(6) of the paper, and what format 2 of the case files adds to them.

The paper is Azevedo, Oliveira and Soares (2008), and docs/format-2.md describes format 2.
Start with `problem` (the data), `production` (generation and cost) and `evaluate` (the constraints).
Nothing here imports a solver or a file reader.
"""
