"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Case = Annotated[
    str, Argument(help="furnas, grande, brazil, grande-thermal, a case folder or its case.toml.")
]
Period = Annotated[str | None, Option(metavar="dry|wet", help="A period of the paper, for built-in cases.")]
Start = Annotated[str | None, Option(metavar="YYYY-MM", help="The first month, if not the case's own.")]
InflowStart = Annotated[
    str | None,
    Option(metavar="YYYY-MM", help="Where in the record the inflows begin, if not the case's own."),
]
Months = Annotated[int | None, Option(metavar="N", help="The months of the study, if not the case's own.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write tables and plots to this folder.")]
Json = Annotated[bool, Option("--json", help="Print one JSON value and nothing else.")]
