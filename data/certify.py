"""`make certificates`: rebuild data/certificates, for the paper's three cases in its dry and wet periods.

The paper is Azevedo, Oliveira and Soares (2008). A certificate is a table of Lagrange multipliers, from which
`ltgs.bound` proves a lower bound on the cost of one case in one period. The search for the multipliers is
slow, so they are stored. See docs/bound.md.
"""

from pathlib import Path

import ltgs
from data.build import CASES
from ltgs.io.load import PERIODS
from ltgs.io.writing import write_csv

CERTIFICATES = Path(__file__).parent / "certificates"


def main() -> None:
    CERTIFICATES.mkdir(exist_ok=True)
    for case in CASES:
        for period in PERIODS:
            bound = ltgs.bound(ltgs.load(case, period), time_limit=3600, progress=True)
            write_csv(bound.multipliers, CERTIFICATES / f"{case}-{period}.csv")
            print(case, period, bound)


if __name__ == "__main__":
    main()
