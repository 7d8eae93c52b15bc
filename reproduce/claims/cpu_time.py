"""The claims about the CPU time of the paper's interior point method.

They cover its block factorization, its diagonal Newton matrix D, and the times in Table 4.
"""

from collections.abc import Iterator

from reproduce import paper_tables, published
from reproduce.claims.verdict import TIME_FACTOR, Claim, much_slower, slower
from reproduce.number_formats import as_list, as_range, as_spreads
from reproduce.solver_runs import IPM, Runs
from reproduce.studies import factorization, full_vs_diagonal

_WITH_BLOCKS = ("grande", "brazil")  # Furnas has one plant, so its blocks are single numbers


def claims(runs: Runs) -> Iterator[Claim]:
    operations = [factorization.operations(runs.problem(case)) for case in _WITH_BLOCKS]
    for kind, rival in (("dense", "a dense factorization"), ("sparse", "a generic sparse factorization")):
        slowdowns = [factorization.slowdown(runs, case, kind) for case in _WITH_BLOCKS]
        yield Claim(
            f"Exploiting the block structure pays, against {rival}",
            "4.2, 5.2",
            "no figure",
            f"{kind} over block: CPU time {as_spreads(slowdowns)}; "
            f"operations {as_list((count[kind] / count['block'] for count in operations), '.3g')}",
            f"On Grande and on Brazil, factorization={kind} takes more CPU time",
            list(map(slower, slowdowns)),
        )
    slowdowns = full_vs_diagonal.slowdowns(runs)
    ratios = full_vs_diagonal.iteration_ratios(full_vs_diagonal.pairs(runs))
    yield Claim(
        "Diagonal D is much faster than full D",
        "5.1",
        "no figure",
        f"full over diagonal: CPU time {as_spreads(slowdowns)}; factorizations {as_list(ratios, '.2f')}",
        f"In each run, full D takes over {TIME_FACTOR:g} times the CPU time, both with curvature=absolute",
        list(map(much_slower, slowdowns)),
    )
    times = paper_tables.table4(runs).frame.query("Method == @IPM", local_dict={"IPM": IPM})["Time (s), ours"]
    yield Claim(
        "The runs take the times of Table 4",
        "Table 4",
        f"{as_range(published.PERFORMANCE['seconds'])} s",
        f"{as_range(times)} s",
        "Needs the authors' Matlab code and machine",
        [],
    )
