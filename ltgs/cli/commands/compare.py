from typing import Annotated

import typer

from ltgs.cli import arguments, display


def command(
    case: arguments.Case,
    methods: Annotated[
        str,
        typer.Option(
            metavar="NAME,NAME,...", help="A method may carry options, as in newton,ipm-diagonal:sigma=0.3"
        ),
    ],
    period: arguments.Period = None,
    start: arguments.Start = None,
    months: arguments.Months = None,
    out: arguments.Out = None,
    as_json: arguments.Json = False,
) -> None:
    """Run several methods, or several settings of one, on the same case."""
    import ltgs

    problem = ltgs.load(case, period, start, months)
    summaries = display.run(lambda: ltgs.compare(problem, methods), out, as_json)
    if all(summary["status"] != "optimal" for summary in summaries):
        raise typer.Exit(1)
