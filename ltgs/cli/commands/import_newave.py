from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option


def command(
    source: Annotated[Path, Argument(metavar="DECK", help="A folder or a zip archive that holds the deck.")],
    out: Annotated[Path, Argument(metavar="OUT_DIR", help="A new or empty folder.")],
    full: Annotated[
        bool, Option("--full", help="The deck's own study, and not the paper's model on its plants.")
    ] = False,
    deck: Annotated[
        str | None, Option(metavar="NAME", help="Which deck to take, if DECK holds several.")
    ] = None,
    inflow_start: Annotated[
        str | None,
        Option(metavar="YYYY-MM", help="With --full: the inflows' first month; in 1952 by default."),
    ] = None,
    final_storage: Annotated[
        float | None,
        Option(
            min=0, max=1, help="With --full: the share of useful storage to end with; by default the initial."
        ),
    ] = None,
    post_study_years: Annotated[
        int,
        Option(
            metavar="N",
            help="With --full: repeat the last year N times, and move the final target to their end.",
        ),
    ] = 0,
    demand: Annotated[float | None, Option(min=0, help="In MW; by default the capacity.")] = None,
    quadratic: Annotated[
        float | None, Option(min=0, help="A month's cost per MW² of non-hydro; 0.04 by default.")
    ] = None,
    linear: Annotated[
        float | None, Option(min=0, help="A month's cost per MW of non-hydro; 0 by default.")
    ] = None,
) -> None:
    """Turn a NEWAVE deck into a case folder, and say what was assumed and left out."""
    import ltgs

    lines = ltgs.import_newave(
        source,
        out,
        deck=deck,
        full=full,
        inflow_start=inflow_start,
        final_storage=final_storage,
        post_study_years=post_study_years,
        demand_mw=demand,
        quadratic=quadratic,
        linear=linear,
    )
    typer.echo("\n".join(lines))
