"""How large the entries of the Hessian H are that diagonal D leaves out."""

import numpy as np
import pandas as pd

import ltgs
from ltgs.model.production import Array
from ltgs.solvers.paper import objective
from ltgs.solvers.paper.form import Form
from ltgs.solvers.paper.options import Options
from reproduce.exhibit import COUNT, Table
from reproduce.runs import RUN, SIX, Runs

IN_UNIT = {"m3": "Storage in m³", "hm3": "In hm³", "m3s-month": "In m³/s-months", "km3": "In km³"}
UNIT_FREE = "In the best units"
_PAIRS = ((0, 1), (1, 2))  # storage with discharge, and discharge with spill


def hessian_at(result: ltgs.Result, storage_unit: str = "hm3") -> Array:
    """The H of section 4.3 at a result's schedule, in the shape (3, 3, months, plants)."""
    form = Form(result.problem, Options(storage_unit=storage_unit))
    x = np.array([result.array(name) for name in ("storage_hm3", "discharge_m3s", "spill_m3s")]) - form.lower
    x[0] /= form.unit
    return objective.derivatives(form, x[form.free], full=True)[1]


def largest_ratios(H: Array) -> tuple[float, float]:
    """The largest median ratio of a cross term to one of its diagonal terms, and to their geometric mean.

    Medians are over the plants and months in which neither diagonal term is zero. A change of units
    multiplies one of a cross term's two ratios by what it divides the other by, so it cannot bring both
    below their geometric mean.
    """
    plain, unit_free = [], []
    for i, j in _PAIRS:
        kept = (H[i, i] != 0) & (H[j, j] != 0)
        cross, first, second = np.abs([H[i, j][kept], H[i, i][kept], H[j, j][kept]])
        plain += [np.median(cross / first), np.median(cross / second)]
        unit_free.append(np.median(cross / np.sqrt(first * second)))
    return float(max(plain)), float(max(unit_free))


def table(runs: Runs) -> Table:
    rows = [
        {"Case": case.title(), "Period": period}
        | {heading: largest_ratios(hessian_at(best, unit))[0] for unit, heading in IN_UNIT.items()}
        | {UNIT_FREE: largest_ratios(hessian_at(best))[1]}
        for (case, period), best in zip(SIX, runs.six("newton"), strict=True)
    ]
    note = (
        "At `newton`'s optimum, each cross term (H_rq and H_qv) is divided by each of its two diagonal "
        "terms. The table gives the largest of the four ratios, each taken as its median over plants and "
        "months. A value below 1 means that the cross terms are the smaller. The last column divides by the "
        "geometric mean of the two diagonal terms. No choice of units brings both ratios of a cross term "
        "below that one."
    )
    title = "The cross terms of H against its diagonal"
    return Table(title, pd.DataFrame(rows), note, keys=RUN, held={UNIT_FREE: COUNT})
