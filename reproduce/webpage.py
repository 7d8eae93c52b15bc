"""Convert the report and its appendices into report.html, one page that needs no other file."""

import base64
import posixpath
import re
from collections.abc import Container, Mapping
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token

_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>ltgs: reproduction report</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 58rem; margin: 2rem auto; padding: 0 1rem; }
section + section { border-top: 2px solid #bbb; margin-top: 3rem; break-before: page; }
img { max-width: 100%; }
table { display: block; overflow-x: auto; border-collapse: collapse; font-size: 0.85em; }
th, td { padding: 0.15em 0.6em; border-bottom: 1px solid #ddd; }
th { border-bottom-color: #555; vertical-align: bottom; }
code { background: #f2f2f2; padding: 0 0.2em; }
a { color: #0072B2; }
@media print {
  body { font-size: 9.5pt; line-height: 1.3; margin: 0; }
  table { display: table; }
  h2 { break-after: avoid; }
}
</style>
"""


def html(pages: Mapping[str, str], folder: Path) -> str:
    """Return the HTML for `pages`, which is {file name: Markdown}. Their images are read from `folder`."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    sections = []
    for name, text in pages.items():
        blocks = markdown.parse(text)
        for before, block in zip([None, *blocks], blocks, strict=False):
            if before and before.type == "heading_open":  # then `block` is the heading's text
                before.attrSet("id", _anchor(name, re.sub(r"[^\w -]", "", block.content).replace(" ", "-")))
            _embed(block.children or [], name, pages, folder)
        body = markdown.renderer.render(blocks, markdown.options, {})
        sections.append(f'<section id="{_anchor(name)}">\n{body}</section>\n')
    return _HEAD + "".join(sections) + "</html>\n"


def _anchor(page: str, heading: str = "") -> str:
    return "-".join(filter(None, (page.removesuffix(".md"), heading))).lower()


def _embed(tokens: list[Token], page: str, pages: Container[str], folder: Path) -> None:
    """Embed the images as data, and turn links between the report's pages into links within the HTML page.

    A link to any other file becomes plain text, followed by that file's path in the checkout.
    """
    for number, token in enumerate(tokens):
        if token.type == "image":
            data = base64.b64encode((folder / str(token.attrs["src"])).read_bytes()).decode()
            token.attrSet("src", f"data:image/png;base64,{data}")
        elif token.type == "link_open":
            file, _, heading = str(token.attrs["href"]).partition("#")
            if (file or page) in pages:
                token.attrSet("href", f"#{_anchor(file or page, heading)}")
            else:
                closing = next(later for later in tokens[number:] if later.type == "link_close")
                token.type = closing.type = "text"
                closing.content = f" ({posixpath.normpath(f'figures/{file}')})"
