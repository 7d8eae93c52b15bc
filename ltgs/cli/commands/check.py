import typer

from ltgs.cli import arguments


def command(
    case: arguments.Case,
    period: arguments.Period = None,
    start: arguments.Start = None,
    months: arguments.Months = None,
    inflow_start: arguments.InflowStart = None,
) -> None:
    """Report every fault in a case, what is physically doubtful, and whether there is enough water."""
    from ltgs.io.case import load
    from ltgs.model.doubts import doubts
    from ltgs.model.shortage import Undecided, describe_shortage

    problem = load(case, period, start, months, inflow_start)
    warnings = doubts(problem)
    for warning in warnings:
        typer.echo(f"warning: {warning}", err=True)
    plants, record, demand = problem.plants, problem.case.inflow_m3s, problem.demand_mw
    typer.echo(
        f"case      {problem.name}\n"
        f"plants    {len(plants)} ({plants.is_reservoir.sum()} with storage), "
        f"{plants.capacity_mw.sum():.6g} MW\n"
        f"inflows   {record.start} to {record.dates[-1]}\n"
        f"window    {problem.start} to {problem.dates[-1]}, mean demand {demand.mean():.6g} MW\n"
        f"warnings  {len(warnings)}"
    )
    try:
        shortage = describe_shortage(problem)
    except (Undecided, MemoryError) as error:
        cause = error if isinstance(error, Undecided) else "there is not enough memory to look for a shortage"
        typer.echo(f"undecided: {cause}")
        raise typer.Exit(1) from None
    if shortage:
        typer.echo(f"infeasible: {shortage}")
        raise typer.Exit(1)
    typer.echo("feasible, with no faults")
