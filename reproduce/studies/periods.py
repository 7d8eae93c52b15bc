"""Rank the paper's dry and wet periods among all five-year windows, by the energy of their inflows."""

import numpy as np
import pandas as pd

import ltgs
from ltgs.experiments.scenarios import Historical
from reproduce.exhibit import COST_RTOL, EXACT, Table
from reproduce.solver_runs import CASES, PERIODS, RUN_COLUMNS, Runs

PAPERS_LAST_START = "2002-05"  # the first month of the last window that ended before the paper appeared


def inflow_energy_mw(problem: ltgs.Problem) -> float:
    """Return natural flow times productivity, summed over the plants and averaged over the months.

    Productivity is MW per m³/s, taken at full storage and maximum discharge.
    """
    plants, every_month = problem.plants, np.ones((problem.months, 1))
    full = problem.replace(initial_storage_hm3=plants.storage_max_hm3)
    flow = every_month * plants.discharge_max_m3s
    productivity = full.generation_mw(every_month * plants.storage_max_hm3, flow, 0 * flow) / flow
    return float((productivity * problem.natural_inflow_m3s).sum(axis=1).mean())


def table(runs: Runs) -> Table:
    rows = []
    for case in CASES:
        problem = runs.problem(case)
        starts = Historical(problem).names
        energy = pd.Series([inflow_energy_mw(problem.window(start)) for start in starts], starts)
        for period in PERIODS:
            start = runs.problem(case, period).start
            row = {"Case": case.title(), "Period": period, "Inflow energy (MW)": energy[start]}
            for scope, energies in (("to 2007", energy[:PAPERS_LAST_START]), ("whole record", energy)):
                rank = energies.rank(ascending=period == "dry", method="min")
                row |= {f"Rank, {scope}": rank[start], f"Extreme, {scope}": rank.idxmin()}
            rows.append(row)
    note = (
        "Inflow energy is the mean natural flow at each plant times its productivity at full storage and "
        "maximum discharge, summed over plants. The five-year windows start each May from "
        f"{energy.index[0]} to {PAPERS_LAST_START} (those ended by 2007, which the authors could have "
        f"known) or to {energy.index[-1]}. Rank 1 is the driest for the dry period and the wettest for the "
        "wet one; 'Extreme' is the first month of the window with that rank."
    )
    tolerances = {"Inflow energy (MW)": COST_RTOL, "Rank, to 2007": EXACT, "Rank, whole record": EXACT}
    return Table(
        "The dry and wet periods in the record",
        pd.DataFrame(rows),
        note,
        keys=RUN_COLUMNS,
        tolerances=tolerances,
    )
