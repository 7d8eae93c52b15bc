from typing import Annotated

import typer

from ltgs.cli import arguments, display


def command(
    case: arguments.Case,
    forecast: Annotated[
        str, typer.Option(metavar="perfect|mean|par1", help="What each month's plan expects of the inflows.")
    ],
    period: arguments.Period = None,
    start: arguments.Start = None,
    months: arguments.Months = None,
    inflow_start: arguments.InflowStart = None,
    out: arguments.Out = None,
    as_json: arguments.Json = False,
) -> None:
    """Plan again each month on a forecast, and operate on the real inflows."""
    import ltgs

    problem = ltgs.load(case, period, start, months, inflow_start)
    (summary,) = display.run(
        lambda: ltgs.simulate(problem, forecast), out, as_json, display.table_files(problem)
    )
    if not as_json:
        typer.echo()
        for name, value in summary["details"].items():
            value = len(value) if isinstance(value, list) else value
            shown = f"{value:.6g}" if isinstance(value, float) else "-" if value is None else value
            typer.echo(f"{name:<28}{shown}")
    if summary["status"] != "optimal":
        raise typer.Exit(1)
