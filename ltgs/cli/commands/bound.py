"""`ltgs bound`: compute a lower bound on the cost with `ltgs.bound`, and print the optimality gap."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from ltgs.cli import arguments, display

_PARTS_SHOWN = 5  # The gap is divided among chains of plants (see docs/bound.md), the largest part first.
_LINES = """\
{case}, {months} months from {start}{post_study}
best schedule  {objective:,.2f}
lower bound    {lower_bound:,.2f}
gap            {gap:.4%}
seconds        {seconds:.3g}"""


def command(
    case: arguments.Case,
    period: arguments.Period = None,
    start: arguments.Start = None,
    months: arguments.Months = None,
    inflow_start: arguments.InflowStart = None,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="The time to spend. Less time gives a weaker bound.")
    ] = 150,
    multipliers: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Skip the search, and prove the bound from a multipliers.csv that --out saved.",
        ),
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the multipliers and tables here.")] = None,
    as_json: arguments.Json = False,
) -> None:
    """Prove a lower bound on the cost, which shows how far the best schedule found can be from optimal."""
    import ltgs
    from ltgs.io.writing import to_json

    problem = ltgs.load(case, period, start, months, inflow_start)
    bound = display.run_and_save(
        lambda: ltgs.bound(problem, time_limit=time_limit, multipliers=multipliers, progress=True),
        out,
        "bound",
        ["multipliers.csv", "gap.csv", "schedule.csv"],
    )
    summary = bound.summary()
    if as_json:
        typer.echo(to_json(summary))
    elif bound.gap is not None:
        typer.echo(_LINES.format(**summary, post_study=display.post_study_suffix(summary)))
        for rank, part in enumerate(summary["parts"][:_PARTS_SHOWN]):
            typer.echo(f"{'' if rank else 'of which':<15}{part['gap']:z.4%}  {part['names']}")
    if bound.gap is None:
        typer.echo(f"{summary['status']}: {summary['message'] or 'no feasible schedule was found'}", err=True)
        raise typer.Exit(1)
    if summary["message"]:
        typer.echo(f"note: {summary['message']}", err=True)
