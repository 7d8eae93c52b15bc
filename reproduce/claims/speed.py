"""Claims about the time that the interior point method takes."""

from collections.abc import Iterator

from reproduce import printed, tables
from reproduce.claims.verdict import MARGIN, Claim, much_slower, slower
from reproduce.exhibit import listed, span, spreads
from reproduce.runs import IPM, Runs
from reproduce.studies import factorization, hessian

_WITH_BLOCKS = ("grande", "brazil")


def claims(runs: Runs) -> Iterator[Claim]:
    counted = [factorization.operations(runs.problem(case)) for case in _WITH_BLOCKS]
    for kind, rival in (("dense", "a dense factorization"), ("sparse", "a generic sparse factorization")):
        slowdowns = [factorization.slowdown(runs, case, kind) for case in _WITH_BLOCKS]
        yield Claim(
            f"Exploiting the block structure pays, against {rival}",
            "4.2, 5.2",
            "no figure",
            f"{kind} over block: CPU time {spreads(slowdowns)}; "
            f"operations {listed((count[kind] / count['block'] for count in counted), '.3g')}",
            f"On Grande and on Brazil, factorization={kind} takes more CPU time",
            list(map(slower, slowdowns)),
        )
    slowdowns = hessian.slowdowns(runs)
    shares = hessian.iteration_ratios(hessian.pairs(runs))
    yield Claim(
        "Diagonal D is much faster than full D",
        "5.1",
        "no figure",
        f"full over diagonal: CPU time {spreads(slowdowns)}; factorizations {listed(shares, '.2f')}",
        f"In each run, full D takes over {MARGIN:g} times the CPU time, both with curvature=absolute",
        list(map(much_slower, slowdowns)),
    )
    times = tables.table4(runs).frame.query("Method == @IPM", local_dict={"IPM": IPM})["Time (s), ours"]
    yield Claim(
        "The runs take the times of Table 4",
        "Table 4",
        f"{span(printed.PERFORMANCE['seconds'])} s",
        f"{span(times)} s",
        "Needs the authors' Matlab code and machine",
        [],
    )
