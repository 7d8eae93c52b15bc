"""Tables 2-8: the paper's figure, ours, and their ratio."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from ltgs.experiments.comparison import Comparison
from reproduce import printed
from reproduce.exhibit import COST, COUNT, EXACT, Table
from reproduce.runs import CASES, IPM, PERIODS, ROUNDS, RUN, SIX, Runs, cost
from reproduce.studies import sqp

STAND_INS = {"linprog": "Linprog", "slsqp": "Fmincon", IPM: "IPM", "newton": "IPM"}
_ROUNDS = {"furnas": ROUNDS, "grande": ROUNDS, "brazil": 3}
_HELD = {"Status": EXACT, "Iterations, ours": COUNT}
_HEADINGS = {"seconds": "Time (s)", "iterations": "Iterations", "objective": "Objective"}
_NEWTON = "`newton` is not in the paper; its rows are set against the paper's IPM."
_RATIO = "A ratio is the paper's figure over ours."


def _beside(heading: str, paper: float, ours: float | None, comparable: bool = True) -> dict[str, Any]:
    ratio = paper / ours if ours and comparable else float("nan")
    short = heading.partition(" (")[0]
    return {f"{heading}, paper": paper, f"{heading}, ours": ours, f"{short} ratio": ratio}


def _plants(number: int, title: str, runs: Runs) -> Table:
    plants = runs.problem("brazil").plants
    columns = {"Capacity (MW)": "capacity_mw", "Storage (hm³)": "storage_max_hm3"}
    columns = (columns if number == 2 else {"Capacity (MW)": "capacity_mw"}) | {
        "Discharge (m³/s)": "discharge_max_m3s"
    }
    rows = []
    for plant, paper in printed.plant_table(number).iterrows():
        at = plants.ids.index(str(plant))
        row = {"Plant": plant, "Name": plants.names[at]}
        for heading, column in columns.items():
            row |= _beside(heading, paper[column], getattr(plants, column)[at])
        rows.append(row)
    note = (
        f"{_RATIO} These figures are inputs taken from the paper, so a ratio other than 1 marks a "
        "correction; `data/paper/plants.csv` gives each reason. The names are inferred."
    )
    return Table(f"Table {number}. {title}", pd.DataFrame(rows), note)


def races(runs: Runs, case: str) -> dict[str, Callable[[], Comparison]]:
    """By period, the methods that finish in seconds."""
    labels = [method for method in STAND_INS if method != "slsqp" or case == "furnas"]
    return {period: runs.race(case, period, labels, _ROUNDS[case]) for period in PERIODS}


def begin(runs: Runs) -> None:
    for case in CASES:
        races(runs, case)


def _run_row(runs: Runs, case: str, period: str, method: str, paper: pd.Series) -> dict[str, Any]:
    race = races(runs, case)[period]()
    if method in race.results:
        result, seconds = race.results[method], race.table.set_index("label").cpu_seconds[method]
        status = result.status
        ours = {"seconds": seconds, "iterations": result.iterations, "objective": cost(result)}
    else:
        trial = sqp.trial(runs, case, period)
        status, ours = trial.status, trial._asdict()
    row = {"Period": period, "Method": method, "Status": status}
    for column, value in paper.items():
        row |= _beside(_HEADINGS[str(column)], value, ours[str(column)], status == "optimal")
    return row


def table4(runs: Runs) -> Table:
    rows = [
        {"Case": case.title()} | _run_row(runs, case, period, method, printed.PERFORMANCE.loc[case, period])
        for case, period in SIX
        for method in (IPM, "newton")
    ]
    note = (
        f"{_RATIO} {_NEWTON} Our times are CPU times: the median of {ROUNDS} interleaved runs, or of "
        f"{_ROUNDS['brazil']} on Brazil. The paper's are from Matlab 7 on a 2 GHz Pentium, so a time ratio "
        "mostly compares machines and languages."
    )
    title = "Table 4. Performance of the interior point method"
    return Table(title, pd.DataFrame(rows), note, keys=(*RUN, "Method"), held=_HELD)


def table5(runs: Runs) -> Table:
    rows = []
    for case in CASES:
        problem, paper = runs.problem(case), printed.DIMENSIONS.loc[case]
        ids, cells = problem.plants.ids, problem.inflow_m3s.size
        rows.append(
            {
                "Case": case.title(),
                "Plants, paper": paper["plants"],
                "Plants, ours": "-".join(dict.fromkeys([ids[0], ids[-1]])),
            }
            | _beside("Variables", paper["variables"], 3 * cells)
            | _beside("Equalities", paper["equalities"], cells)
            | _beside("Capacity (MW)", paper["capacity_mw"], problem.plants.capacity_mw.sum())
        )
    note = (
        f"{_RATIO} Variables are counted as in the paper, fixed storages included. Our plant numbers follow "
        "the paper's text. Our capacity is the sum over the plants; demand is the paper's stated capacity."
    )
    return Table("Table 5. Size of the three cases", pd.DataFrame(rows), note)


def _methods(number: int, case: str, runs: Runs) -> Table:
    rows = [
        _run_row(runs, case, period, method, printed.METHODS.loc[case, period, theirs])
        for period in PERIODS
        for method, theirs in STAND_INS.items()
    ]
    note = (
        f"{_RATIO} `linprog` stands in for Matlab's linprog, `slsqp` for fmincon, and `{IPM}` is the paper's "
        f"IPM. {_NEWTON} Times are as in Table 4. Every objective is the nonlinear cost (13)."
    )
    if case != "furnas":
        note += f" {sqp.remarks(runs, case)}"
    title = f"Table {number}. Methods compared on {case.title()}"
    held, fragile = _HELD | {"Objective, ours": COST}, "which of its many optima `linprog` returns"
    return Table(title, pd.DataFrame(rows), note, keys=("Period", "Method"), held=held, fragile=fragile)


INPUTS: dict[str, Callable[[Runs], Table]] = {
    "table2": partial(_plants, 2, "Plants with reservoirs"),
    "table3": partial(_plants, 3, "Run-of-river plants"),
}
RESULTS: dict[str, Callable[[Runs], Table]] = {
    "table4": table4,
    "table5": table5,
    **{f"table{number}": partial(_methods, number, case) for number, case in enumerate(CASES, start=6)},
}
