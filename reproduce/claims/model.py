"""Claims about the problem: its size, its periods and its optimal cost."""

from collections.abc import Iterator

import numpy as np

from reproduce import printed
from reproduce.claims.verdict import SIZE, Claim, of_one_size
from reproduce.exhibit import listed, span
from reproduce.runs import CASES, Runs, cost
from reproduce.studies import periods


def claims(runs: Runs) -> Iterator[Claim]:
    yield _dimensions(runs)
    yield _extremes(runs)
    paper, ours = printed.method("IPM")["objective"], list(map(cost, runs.six(runs.nonlinear)))
    ratios = paper / ours
    yield Claim(
        "The optimal costs are those of Tables 6-8 (size)",
        f"the optimal costs: the paper's are about {float(f'{ratios.median():.1g}'):g} times ours "
        f"({span(ratios, '.0f')}), by a factor that nothing in it accounts for",
        "Tables 6-8",
        listed(paper),
        listed(ours),
        f"Each within a factor of {SIZE:g}, with the cost (13) as printed",
        of_one_size(ours, paper),
    )


def _dimensions(runs: Runs) -> Claim:
    cells = np.array([runs.problem(case).inflow_m3s.size for case in CASES])
    ours, paper = np.c_[3 * cells, cells], printed.DIMENSIONS[["variables", "equalities"]].to_numpy()
    theirs, mine = ("; ".join(f"{n:,} by {m:,}" for n, m in sizes) for sizes in (paper, ours))
    return Claim(
        "The cases have the variables and equalities of Table 5",
        "the problem's dimensions",
        "Table 5",
        theirs,
        mine,
        "Each count equal",
        list((ours == paper).flat),
    )


def _extremes(runs: Runs) -> Claim:
    ranks = periods.table(runs).frame["Rank, to 2007"]
    return Claim(
        "1952-57 is the driest period on record and 1980-85 the wettest",
        "the two periods are the driest and the wettest",
        "5.1",
        "rank 1",
        f"ranks {listed(ranks)}",
        "Each ranks first by the case's inflow energy, among May-to-April five-year windows of 1931-2007",
        list(ranks == 1),
    )
