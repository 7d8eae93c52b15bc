"""The paper's Tables 2-8, with each published value beside ours, and the ratio of the two."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from ltgs.experiments.comparison import Comparison
from reproduce import published
from reproduce.exhibit import COST_RTOL, COUNT_RTOL, EXACT, Table
from reproduce.solver_runs import CASES, IPM, PERIODS, ROUNDS, RUN_COLUMNS, SIX_RUNS, Runs, cost
from reproduce.studies import sqp

# For each of our methods, the paper's name for the method that it is compared with.
_PAPERS_NAMES = {"linprog": "Linprog", "slsqp": "Fmincon", IPM: "IPM", "newton": "IPM"}
_ROUNDS = {"furnas": ROUNDS, "grande": ROUNDS, "brazil": 3}  # how many times each timed solve is repeated
_TOLERANCES = {"Status": EXACT, "Iterations, ours": COUNT_RTOL}
_HEADINGS = {"seconds": "Time (s)", "iterations": "Iterations", "objective": "Objective"}
_NEWTON_NOTE = "`newton` is not in the paper; its rows are set against the paper's IPM."
_RATIO_NOTE = "A ratio is the paper's figure over ours."


def _paper_ours_ratio(
    heading: str, paper: float, ours: float | None, comparable: bool = True
) -> dict[str, Any]:
    """Return three cells of a row: the paper's value, ours, and their ratio (NaN unless `comparable`)."""
    ratio = paper / ours if ours and comparable else float("nan")
    without_unit = heading.partition(" (")[0]
    return {f"{heading}, paper": paper, f"{heading}, ours": ours, f"{without_unit} ratio": ratio}


def _plant_table(number: int, title: str, runs: Runs) -> Table:
    plants = runs.problem("brazil").plants
    columns = {
        "Capacity (MW)": "capacity_mw",
        "Storage (hm³)": "storage_max_hm3",
        "Discharge (m³/s)": "discharge_max_m3s",
    }
    if number == 3:  # the paper prints no storage for run-of-river plants
        del columns["Storage (hm³)"]
    rows = []
    for plant, paper in published.plant_table(number).iterrows():
        position = plants.ids.index(str(plant))
        row = {"Plant": plant, "Name": plants.names[position]}
        for heading, column in columns.items():
            row |= _paper_ours_ratio(heading, paper[column], getattr(plants, column)[position])
        rows.append(row)
    note = (
        f"{_RATIO_NOTE} These figures are inputs taken from the paper, so a ratio other than 1 marks a "
        "correction; `data/paper/plants.csv` gives each reason. The names are inferred."
    )
    return Table(f"Table {number}. {title}", pd.DataFrame(rows), note)


def begin_timings(runs: Runs, case: str) -> dict[str, Callable[[], Comparison]]:
    """Begin timing the methods on each period of a case.

    SLSQP is timed on Furnas only. It takes hours on the larger cases, which `studies.sqp` handles.
    """
    labels = [method for method in _PAPERS_NAMES if method != "slsqp" or case == "furnas"]
    return {period: runs.begin_timing(case, period, labels, _ROUNDS[case]) for period in PERIODS}


def begin(runs: Runs) -> None:
    for case in CASES:
        begin_timings(runs, case)


def _run_row(runs: Runs, case: str, period: str, method: str, paper: pd.Series) -> dict[str, Any]:
    timing = begin_timings(runs, case)[period]()
    if method in timing.results:
        result, seconds = timing.results[method], timing.table.set_index("label").cpu_seconds[method]
        status = result.status
        ours = {"seconds": seconds, "iterations": result.iterations, "objective": cost(result)}
    else:  # SLSQP on Grande or Brazil
        trial = sqp.trial(runs, case, period)
        status, ours = trial.status, trial._asdict()
    row = {"Period": period, "Method": method, "Status": status}
    for column, value in paper.items():
        row |= _paper_ours_ratio(_HEADINGS[str(column)], value, ours[str(column)], status == "optimal")
    return row


def table4(runs: Runs) -> Table:
    rows = [
        {"Case": case.title()} | _run_row(runs, case, period, method, published.PERFORMANCE.loc[case, period])
        for case, period in SIX_RUNS
        for method in (IPM, "newton")
    ]
    note = (
        f"{_RATIO_NOTE} {_NEWTON_NOTE} Our times are CPU times: the median of {ROUNDS} interleaved runs, or "
        f"of {_ROUNDS['brazil']} on Brazil. The paper's are from Matlab 7 on a 2 GHz Pentium, so a time "
        "ratio mostly compares machines and languages."
    )
    title = "Table 4. Performance of the interior point method"
    return Table(title, pd.DataFrame(rows), note, keys=(*RUN_COLUMNS, "Method"), tolerances=_TOLERANCES)


def table5(runs: Runs) -> Table:
    rows = []
    for case in CASES:
        problem, paper = runs.problem(case), published.DIMENSIONS.loc[case]
        # Each plant and month has three variables (storage, discharge and spill) and one water balance.
        ids, plant_months = problem.plants.ids, problem.inflow_m3s.size
        rows.append(
            {
                "Case": case.title(),
                "Plants, paper": paper["plants"],
                "Plants, ours": "-".join(dict.fromkeys([ids[0], ids[-1]])),  # "first-last", or the only id
            }
            | _paper_ours_ratio("Variables", paper["variables"], 3 * plant_months)
            | _paper_ours_ratio("Equalities", paper["equalities"], plant_months)
            | _paper_ours_ratio("Capacity (MW)", paper["capacity_mw"], problem.plants.capacity_mw.sum())
        )
    note = (
        f"{_RATIO_NOTE} Variables are counted as in the paper, fixed storages included. Our plant numbers "
        "follow the paper's text. Our capacity is the sum over the plants; demand is the paper's stated "
        "capacity."
    )
    return Table("Table 5. Size of the three cases", pd.DataFrame(rows), note)


def _methods_table(number: int, case: str, runs: Runs) -> Table:
    rows = [
        _run_row(runs, case, period, method, published.METHODS.loc[case, period, theirs])
        for period in PERIODS
        for method, theirs in _PAPERS_NAMES.items()
    ]
    note = (
        f"{_RATIO_NOTE} `linprog` stands in for Matlab's linprog, `slsqp` for fmincon, and `{IPM}` is the "
        f"paper's IPM. {_NEWTON_NOTE} Times are as in Table 4. Every objective is the nonlinear cost (13)."
    )
    if case != "furnas":
        note += f" {sqp.remarks(runs, case)}"
    title = f"Table {number}. Methods compared on {case.title()}"
    tolerances = _TOLERANCES | {"Objective, ours": COST_RTOL}
    rounding_affects = "which of its many optima `linprog` returns"
    return Table(
        title,
        pd.DataFrame(rows),
        note,
        keys=("Period", "Method"),
        tolerances=tolerances,
        rounding_affects=rounding_affects,
    )


INPUTS: dict[str, Callable[[Runs], Table]] = {
    "table2": partial(_plant_table, 2, "Plants with reservoirs"),
    "table3": partial(_plant_table, 3, "Run-of-river plants"),
}
RESULTS: dict[str, Callable[[Runs], Table]] = {
    "table4": table4,
    "table5": table5,
    **{f"table{number}": partial(_methods_table, number, case) for number, case in enumerate(CASES, start=6)},
}
