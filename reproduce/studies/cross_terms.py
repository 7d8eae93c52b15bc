"""Measure the cross terms of the Hessian H, which the paper calls small and drops (section 4.3).

For each plant and month, H has a 3×3 block in storage, discharge and spill. The cross terms are the entries
off its diagonal. Their size relative to the diagonal depends on the unit of storage.
"""

import numpy as np
import pandas as pd

import ltgs
from ltgs.model.production import Array
from ltgs.solvers.paper import objective
from ltgs.solvers.paper.options import Options
from ltgs.solvers.paper.standard_form import StandardForm
from reproduce.exhibit import COUNT_RTOL, Table
from reproduce.solver_runs import RUN_COLUMNS, SIX_RUNS, Runs

# The table's headings: one for each unit of storage, and one for the measure that no unit affects.
IN_UNIT = {"m3": "Storage in m³", "hm3": "In hm³", "m3s-month": "In m³/s-months", "km3": "In km³"}
UNIT_FREE = "In the best units"
_PAIRS = ((0, 1), (1, 2))  # storage with discharge, and discharge with spill


def hessian_at(result: ltgs.Result, storage_unit: str = "hm3") -> Array:
    """Return the H of section 4.3 at a result's schedule, in the shape (3, 3, months, plants)."""
    form = StandardForm(result.problem, Options(storage_unit=storage_unit))
    # The solver's x is measured from the lower bounds, has storage in `storage_unit`, and omits fixed values.
    x = np.array([result.array(name) for name in ("storage_hm3", "discharge_m3s", "spill_m3s")]) - form.lower
    x[0] /= form.unit
    _, H = objective.derivatives(form, x[form.free], full=True)
    return H


def largest_ratios(H: Array) -> tuple[float, float]:
    """Return two measures of the cross terms: the largest median of |H_ij/H_ii|, and of |H_ij|/√|H_ii H_jj|.

    The medians are over the plants and months in which neither diagonal term is zero. A change of units
    multiplies H_ij/H_ii by some factor and divides H_ij/H_jj by the same factor. So no choice of units brings
    both below the second measure, which is their geometric mean.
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
        for (case, period), best in zip(SIX_RUNS, runs.solve_six("newton"), strict=True)
    ]
    note = (
        "At `newton`'s optimum, each cross term (H_rq and H_qv) is divided by each of its two diagonal "
        "terms. The table gives the largest of the four ratios, each taken as its median over plants and "
        "months. A value below 1 means that the cross terms are the smaller. The last column divides by the "
        "geometric mean of the two diagonal terms. No choice of units brings both ratios of a cross term "
        "below that one."
    )
    title = "The cross terms of H against its diagonal"
    return Table(title, pd.DataFrame(rows), note, keys=RUN_COLUMNS, tolerances={UNIT_FREE: COUNT_RTOL})
