"""The claims of the paper's section 4.3 about the Hessian H of the cost.

The paper claims that its shift of the negative eigenvalues beats H + λI, and that the cross terms of H are
small. The *shift* adds a constant to the negative entries of the diagonal H only, while H + λI adds it to
all. `studies.shift` and `studies.cross_terms` make the measurements.
"""

from collections.abc import Iterator

from ltgs.model.production import Array
from reproduce.claims.verdict import Claim
from reproduce.number_formats import as_list
from reproduce.solver_runs import Runs
from reproduce.studies import cross_terms, shift


def claims(runs: Runs) -> Iterator[Claim]:
    yield from shift_claims(shift.iterations_to_solve(runs))
    frame = cross_terms.table(runs).frame
    for units, columns, criterion in (
        (
            "in the paper's units",
            [cross_terms.IN_UNIT["hm3"], cross_terms.IN_UNIT["m3"]],
            "In each run, with storage in hm³ or in m³, every cross term is smaller than both of its "
            "diagonal terms",
        ),
        (
            "in the most favourable units",
            [cross_terms.UNIT_FREE],
            "In each run, every cross term is smaller than the geometric mean of its two diagonal terms",
        ),
    ):
        ratios = frame[columns].min(axis=1)
        yield Claim(
            f"The cross terms of H are small, {units}",
            "4.3",
            "in words",
            f"largest ratio of cross term to diagonal: {as_list(ratios, '.2g')}",
            f"{criterion}, in the median over plants and months, at the optimum",
            list(ratios < 1),
        )


def shift_claims(iterations: Array) -> Iterator[Claim]:
    """Judge the shift from `iterations`, the array that `shift.iterations_to_solve` returns.

    Its shape is (units of storage, rules, six runs). The first unit is hm³, and an unsolved run has infinity.
    """
    for units, (shifted, uniform, absolute) in (
        ("with storage in hm³", iterations[0]),
        ("each in its best unit", iterations.min(axis=0)),
    ):
        yield Claim(
            f"Its shift of negative eigenvalues beats H + λI, {units}",
            "1, 4.3",
            "no figure",
            f"iterations with the shift {as_list(shifted)}; with H + λI {as_list(uniform)}; with absolute "
            f"values {as_list(absolute)}",
            "In each run the shift solves it, and H + λI fails (shown as -) or takes more iterations",
            list(shifted < uniform),
        )
