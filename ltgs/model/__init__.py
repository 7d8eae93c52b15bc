"""The scheduling problem: equations (1)-(6) of the paper, and what format 2 of the case files adds to them.

Start with `problem` (the data), `production` (generation and cost) and `evaluate` (the constraints).
Nothing here imports a solver or a file reader.
"""
