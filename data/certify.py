"""`make certificates`: look for the multipliers of the six runs again. See docs/bound.md."""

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
            found = ltgs.bound(ltgs.load(case, period), time_limit=3600, progress=True)
            write_csv(found.multipliers, CERTIFICATES / f"{case}-{period}.csv")
            print(case, period, found)


if __name__ == "__main__":
    main()
