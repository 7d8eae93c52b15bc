"""`ltgs methods`: print what `ltgs.methods` returns."""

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
    # Methods with the same options list them once. A later one shows only the options that differ.
    first_with_options: dict[tuple[str, ...], str] = {}
    for name, method in methods.items():
        typer.echo(f"{typer.style(name, bold=True)}: {method['summary']}")
        features = ", ".join(method["features"]) or "none"
        typer.echo(fill(features, 100, initial_indent="  features: ", subsequent_indent=" " * 12))
        base = first_with_options.setdefault(tuple(method["options"]), name)
        if base != name:
            typer.echo(f"  the options of {base}")
        for option, about in method["options"].items():
            if base == name or about != methods[base]["options"][option]:
                setting = f"  {option}={option_text(about['default'])} ".ljust(32)
                choices = f" [{'|'.join(about['choices'])}]" if about["choices"] else ""
                text = about["meaning"] + choices
                typer.echo(fill(text, 100, initial_indent=setting, subsequent_indent=" " * 32))
        typer.echo()
