from pathlib import Path
from typing import Annotated

import typer


def command(
    deck: Annotated[Path, typer.Argument(metavar="DECK_DIR", help="Has hidr.dat, confhd.dat, vazoes.dat.")],
    out: Annotated[Path, typer.Argument(metavar="OUT_DIR", help="A new or empty folder.")],
    demand: Annotated[float | None, typer.Option(min=0, help="In MW; by default the capacity.")] = None,
    quadratic: Annotated[float, typer.Option(min=0, help="A month's cost per MW² of non-hydro.")] = 0.04,
    linear: Annotated[float, typer.Option(min=0, help="A month's cost per MW of non-hydro.")] = 0.0,
) -> None:
    """Turn a NEWAVE deck into a case folder."""
    from ltgs.io.newave.importer import import_deck

    for line in import_deck(deck, out, demand, (quadratic, linear)):
        typer.echo(line)
