"""The scheduling problem, equations (1)-(6). Nothing here imports a solver or a reader."""
