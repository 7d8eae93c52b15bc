"""Where the shift λ_m of section 4.3 comes from, and what it costs in iterations."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import ltgs
from ltgs.model.production import level
from ltgs.solvers.ipm import objective
from ltgs.solvers.ipm.form import Form
from ltgs.solvers.ipm.options import Options
from reproduce.exhibit import COUNT, EXACT, Table
from reproduce.runs import IPM, RUN, SIX, Runs, iterations

_VARIABLES = {"storage_hm3": "storage", "discharge_m3s": "discharge", "spill_m3s": "spill"}


def _source(problem: ltgs.Problem) -> dict[str, Any]:
    form, best = Form(problem, Options()), ltgs.solve(problem)
    x = (np.array([best.array(name) for name in _VARIABLES]) - form.lower)[form.free]
    entries = np.einsum("iitn->itn", objective.derivatives(form, x, full=False)[1])
    variable, _, plant = np.unravel_index(entries.argmin(), entries.shape)
    return {
        "Plant": problem.plants.names[plant],
        "Its MW": problem.plants.capacity_mw[plant],
        "Variable": list(_VARIABLES.values())[variable],
        "Times the median": entries.min() / pd.Series(entries[entries < 0]).median(),
        "With its tailrace level": iterations(ltgs.solve(_levelled(problem, int(plant)), IPM)),
    }


def _levelled(problem: ltgs.Problem, plant: int) -> ltgs.Problem:
    plants = problem.plants
    tailrace = plants.curves.tailrace.copy()
    tailrace[:, plant] = level(tailrace[:, plant], plants.discharge_max_m3s[plant]), 0, 0, 0, 0
    return problem.replace(plants=replace(plants, curves=plants.curves._replace(tailrace=tailrace)))


def begin(runs: Runs) -> list[Callable[[], dict[str, Any]]]:
    return [runs.jobs.begin(("shift", *run), partial(_source, runs.problem(*run))) for run in SIX]


def table(runs: Runs) -> Table:
    rows = [
        {"Case": case.title(), "Period": period, "Iterations": iterations(shifted)}
        | source()
        | {"With curvature=absolute": iterations(absolute)}
        for (case, period), source, shifted, absolute in zip(
            SIX, begin(runs), runs.six(), runs.six(curvature="absolute"), strict=True
        )
    ]
    note = (
        "The paper adds 1.01 |λ_m| to every negative entry of the diagonal H, where λ_m is the most negative "
        "one. This is that entry at `newton`'s optimum, against the median of the negative ones. Spill "
        "enters the cost through the tailrace alone. The last two columns are the iterations of "
        f"`{IPM}` with that one plant's tailrace held at its level for maximum discharge, and with each "
        "negative entry replaced by its own absolute value."
    )
    held = {"Plant": EXACT, "Times the median": COUNT}
    return Table("The source of the shift", pd.DataFrame(rows), note, keys=RUN, held=held)
