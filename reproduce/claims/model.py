"""Claims about the problem: its size, its periods and its optimal cost."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from reproduce import printed
from reproduce.claims.verdict import Claim
from reproduce.exhibit import listed, span
from reproduce.runs import CASES, Runs, cost
from reproduce.studies import periods

_CLOSE = 0.05


def objective_ratios(runs: Runs) -> pd.Series:
    """The paper's objective over ours, for the six runs."""
    return printed.method("IPM")["objective"] / [cost(result) for result in runs.six()]


def claims(runs: Runs) -> Iterator[Claim]:
    yield _dimensions(runs)
    yield _extremes(runs)
    ratios = objective_ratios(runs)
    yield Claim(
        "The optimal costs are those of Tables 6-8",
        listed(printed.method("IPM")["objective"]),
        listed(map(cost, runs.six())),
        f"Each within {_CLOSE:.0%}, with the cost (13) as printed",
        list((ratios - 1).abs() <= _CLOSE),
    )
    yield Claim(
        "The same, up to one constant factor",
        "factor 1",
        f"paper over ours: {listed(ratios, '.1f')}",
        f"Each ratio within {_CLOSE:.0%} of their median, {span([ratios.median()])}",
        list((ratios / ratios.median() - 1).abs() <= _CLOSE),
    )


def _dimensions(runs: Runs) -> Claim:
    cells = np.array([runs.problem(case).inflow_m3s.size for case in CASES])
    ours, paper = np.c_[3 * cells, cells], printed.DIMENSIONS[["variables", "equalities"]].to_numpy()
    theirs, mine = ("; ".join(f"{n:,} by {m:,}" for n, m in sizes) for sizes in (paper, ours))
    return Claim(
        "The cases have the variables and equalities of Table 5",
        theirs,
        mine,
        "Each count equal",
        list((ours == paper).flat),
    )


def _extremes(runs: Runs) -> Claim:
    ranks = periods.table(runs).frame["Rank, to 2007"]
    return Claim(
        "1952-57 is the driest period on record and 1980-85 the wettest",
        "rank 1",
        f"ranks {listed(ranks)}",
        "Each ranks first by the case's inflow energy, among May-to-April five-year windows of 1931-2007",
        list(ranks == 1),
    )
