"""`ltgs import-newave`: run `ltgs.import_newave` on a deck, which is a set of NEWAVE's input files.

NEWAVE is the official model for planning the operation of the Brazilian power system. "The paper" in the help
text is Azevedo, Oliveira and Soares (2008). See docs/newave.md.
"""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option


def command(
    source: Annotated[Path, Argument(metavar="DECK", help="A folder or a zip archive that holds the deck.")],
    out: Annotated[Path, Argument(metavar="OUT_DIR", help="A new or empty folder.")],
    full: Annotated[
        bool,
        Option(
            "--full",
            help="Import the deck's whole study, instead of the paper's model on the deck's hydro plants.",
        ),
    ] = False,
    deck: Annotated[
        str | None, Option(metavar="NAME", help="Which deck to take, if DECK holds several.")
    ] = None,
    inflow_start: Annotated[
        str | None,
        Option(
            metavar="YYYY-MM",
            help="With --full: the month of the record where the inflows begin; in 1952 by default.",
        ),
    ] = None,
    final_storage: Annotated[
        float | None,
        Option(
            min=0,
            max=1,
            help="With --full: the share of useful storage to end with; the initial share by default.",
        ),
    ] = None,
    post_study_years: Annotated[
        int,
        Option(
            metavar="N",
            help="With --full: add N copies of the last year, and move the storage target to their end.",
        ),
    ] = 0,
    demand: Annotated[
        float | None, Option(min=0, help="The demand in MW; the installed capacity by default.")
    ] = None,
    quadratic: Annotated[
        float | None, Option(min=0, help="A month's cost per MW² of non-hydro generation; 0.04 by default.")
    ] = None,
    linear: Annotated[
        float | None, Option(min=0, help="A month's cost per MW of non-hydro generation; 0 by default.")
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
