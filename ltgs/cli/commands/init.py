"""`ltgs init`: copy a case into a new folder, as a starting point for the user's own."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    source: Annotated[str, typer.Option("--from", metavar="CASE", help="The case to copy.")] = "furnas",
) -> None:
    """Write an example case, with comments, for you to edit."""
    from ltgs.io.paths import user_path
    from ltgs.io.starter_case import write_starter

    folder = user_path("DIR", folder)
    write_starter(folder, source)
    typer.echo(f"Wrote {folder / 'case.toml'} and its tables. Edit them, then run:")
    typer.echo(f"  ltgs check {shlex.quote(str(folder.absolute()))}")
