"""`python -m bench [PART...] [--quick] [--out DIR] [--deck DIR] [--study DIR] [--official DECK]...`."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from ltgs.errors import InputError, import_extra, suggestion
from ltgs.io.paths import user_path
from reproduce.machine import ROOT, one_thread

PARTS = {
    name: name for name in ("speed", "release", "growth", "threads", "startup", "sureness", "reliability")
}
PARTS |= {"global": "optimality", "sweep": "sweep", "deck": "deck", "study": "study", "official": "official"}


def main(
    parts: Annotated[list[str] | None, typer.Argument(help=f"Of {', '.join(PARTS)}; all if none.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="A small trial, kept out of docs/.")] = False,
    out: Annotated[Path | None, typer.Option(help="docs/benchmarks, or build/bench with --quick.")] = None,
    deck: Annotated[
        Path | None, typer.Option(help="A NEWAVE deck, or its case, for the part 'deck'.")
    ] = None,
    study: Annotated[
        Path | None, typer.Option(help="A case with thermal plants, for the part 'study'.")
    ] = None,
    official: Annotated[
        list[Path] | None, typer.Option(help="A whole NEWAVE deck, for the part 'official'; may be repeated.")
    ] = None,
) -> None:
    """Measure newton against IPOPT, and write the tables and plots."""
    for name in set(parts or ()) - set(PARTS):
        raise typer.BadParameter(f"there is no part '{name}'. {suggestion(name, PARTS)}")
    folders = {
        "deck": deck and user_path("deck", deck),
        "study": study and user_path("study", study),
        "official": [user_path("official", each) for each in official or ()],
    }
    for name in set(parts or ()) & {name for name, folder in folders.items() if not folder}:
        raise typer.BadParameter(f"the part '{name}' needs --{name}")
    out = user_path("out", out or ROOT / ("build/bench" if quick else "docs/benchmarks"))
    try:
        import_extra("casadi", "ipopt")
        inputs = {name: [import_module(f"bench.{name}").load(path)] for name, path in folders.items() if path}
        out.mkdir(parents=True, exist_ok=True)
    except (InputError, OSError) as error:
        raise typer.BadParameter(str(error)) from None
    for name in parts or [name for name in PARTS if name in inputs or name not in folders]:
        typer.echo(f"Running {name}", err=True)
        typer.echo(import_module(f"bench.{PARTS[name]}").run(out, quick, *inputs.get(name, ())))


if __name__ == "__main__":
    with one_thread():  # before any numerical library loads
        typer.run(main)
