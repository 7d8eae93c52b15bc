from typing import Annotated

import typer

from ltgs.cli import arguments


def command(
    case: arguments.Case,
    forecast: Annotated[
        str, typer.Option(metavar="perfect|mean|par1", help="What each month's plan expects of the inflows.")
    ],
    period: arguments.Period = None,
    start: arguments.Start = None,
    months: arguments.Months = None,
    out: arguments.Out = None,
    as_json: arguments.Json = False,
) -> None:
    """Plan again each month on a forecast, and operate on the real inflows."""
    import ltgs
    from ltgs.io.output import to_json

    result = ltgs.simulate(ltgs.load(case, period, start, months), forecast)
    if out:
        result.save(out)
    if as_json:
        typer.echo(to_json(result.summary()))
    else:
        for name, value in {"status": result.status, "objective": result.objective, **result.details}.items():
            shown = f"{value:.6g}" if isinstance(value, float) else "-" if value is None else value
            typer.echo(f"{name:<28}{shown}")
    if result.status != "optimal":
        typer.echo(f"{result.status}: {result.message}", err=True)
        raise typer.Exit(1)
