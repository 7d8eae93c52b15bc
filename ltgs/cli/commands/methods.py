"""`ltgs methods`: print each solution method, its options, and the problem features that it supports."""

from textwrap import fill

import typer

from ltgs.cli import arguments


def command(as_json: arguments.Json = False) -> None:
    """List the methods, their features, and their options with the defaults."""
    import ltgs
    from ltgs.experiments.method_settings import option_text
    from ltgs.io.writing import to_json

    methods = ltgs.methods()
    if as_json:
        typer.echo(to_json(methods))
        return
    # If several methods have the same option names, only the first (the base) lists them all. Each later
    # method shows only the options whose default, meaning or choices differ from those of the base.
    first_with_options: dict[tuple[str, ...], str] = {}
    for name, method in methods.items():
        typer.echo(f"{typer.style(name, bold=True)}: {method['summary']}")
        features = ", ".join(method["features"]) or "none"
        typer.echo(fill(features, 100, initial_indent="  features: ", subsequent_indent=" " * 12))
        base = first_with_options.setdefault(tuple(method["options"]), name)
        if base != name:
            typer.echo(f"  the options of {base}")
        for option, details in method["options"].items():
            if base == name or details != methods[base]["options"][option]:
                left_column = f"  {option}={option_text(details['default'])} ".ljust(32)
                choices = f" [{'|'.join(details['choices'])}]" if details["choices"] else ""
                text = details["meaning"] + choices
                typer.echo(fill(text, 100, initial_indent=left_column, subsequent_indent=" " * 32))
        typer.echo()
