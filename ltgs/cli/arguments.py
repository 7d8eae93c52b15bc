"""The arguments and options that several commands share, with their help texts."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Case = Annotated[
    str,
    Argument(
        help="A built-in case (furnas, grande, brazil, grande-thermal), a case folder or its case.toml."
    ),
]
Period = Annotated[
    str | None, Option(metavar="dry|wet", help="The paper's dry or wet period, for built-in cases.")
]
Start = Annotated[
    str | None, Option(metavar="YYYY-MM", help="The first month of the study; the case's own by default.")
]
InflowStart = Annotated[
    str | None,
    Option(
        metavar="YYYY-MM", help="The month of the record where the inflows begin; the case's own by default."
    ),
]
Months = Annotated[
    int | None, Option(metavar="N", help="The number of months in the study; the case's own by default.")
]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write tables and plots to this folder.")]
Json = Annotated[bool, Option("--json", help="Print one JSON value and nothing else.")]
Weeks = Annotated[
    bool, Option("--weeks", help="Split the first month into four weeks, each with targets of its own.")
]
WeekInflows = Annotated[
    Path | None,
    Option(metavar="FILE", help="A table of `week` (1 to 4) and each plant's flow. It implies --weeks."),
]
