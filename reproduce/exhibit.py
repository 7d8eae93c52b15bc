"""The two kinds of *exhibit* in the report: a `Table` and a `Chart`, each with a title and a note.

An exhibit's `save` writes its files, and its `markdown` returns the text that shows it on a page.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from tabulate import tabulate

from reproduce.number_formats import cell_text

# Relative tolerances for `Table.tolerances`. `COUNT_RTOL`, for iteration counts and similar figures, is loose
# because another processor rounds differently, which changes the length of a long run.
EXACT, COST_RTOL, COUNT_RTOL = 0.0, 1e-3, 0.3
_LONGEST_UNWRAPPED = 40  # characters in a LaTeX cell
# tabulate does not escape these characters, and pdfLaTeX rejects or misprints them.
_LATEX_SYMBOLS = str.maketrans({"λ": r"$\lambda$", "μ": r"$\mu$", "σ": r"$\sigma$", "|": r"\textbar{}"})


def csv_text(frame: pd.DataFrame) -> str:
    return frame.convert_dtypes().to_csv(index=False, lineterminator="\n")


def markdown_grid(frame: pd.DataFrame) -> str:
    return _grid(frame, frame.map(cell_text).map(lambda text: text.replace("|", r"\|")), "pipe")


def _grid(frame: pd.DataFrame, cells: pd.DataFrame, form: str) -> str:
    sides = ["right" if pd.api.types.is_numeric_dtype(kind) else "left" for kind in frame.dtypes]
    return tabulate(cells.to_numpy(), list(cells), tablefmt=form, colalign=sides, disable_numparse=True)


def _latex_text(text: str) -> str:
    """Escape text for LaTeX by passing it through tabulate, so that captions and cells are escaped alike."""
    row = tabulate([[text]], tablefmt="latex", disable_numparse=True).splitlines()[2]  # after \begin, \hline
    return row[:-2].strip()  # without the \\ that ends a row


@dataclass(frozen=True, eq=False)
class Table:
    """A table of the report, saved as CSV, Markdown and LaTeX.

    If `keys` and `tolerances` are given, each new run is compared with the committed copy of the table (see
    `committed_tables`).
    """

    title: str
    frame: pd.DataFrame
    note: str = ""
    csv_only: bool = False  # for a table too long to print: the page links to its CSV file
    keys: Sequence[str] = ()  # the columns that identify a row
    tolerances: Mapping[str, float] = field(default_factory=dict)  # {column to compare: relative tolerance}
    rounding_affects: str = ""  # completes "Rounding alone can change ...", said when the comparison fails
    compact: pd.DataFrame | None = None  # if given, Markdown and LaTeX show this instead of `frame`

    @property
    def _printed(self) -> pd.DataFrame:
        return self.frame if self.compact is None else self.compact

    def save(self, out: Path, name: str) -> None:
        folder = out / "tables"
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.csv").write_text(csv_text(self.frame), encoding="utf-8", newline="\n")
        if self.csv_only:
            return
        (folder / f"{name}.md").write_text(self.markdown(name) + "\n", encoding="utf-8")
        (folder / f"{name}.tex").write_text(self._latex(), encoding="utf-8")

    def markdown(self, name: str) -> str:
        if self.csv_only:
            return f"{self.title}: [{name}.csv](tables/{name}.csv)."
        return f"**{self.title}**\n\n{markdown_grid(self._printed)}\n\n{self.note}".strip()

    def _latex(self) -> str:
        """Return a LaTeX table that wraps long cells, and shrinks if it is wider than the line."""
        cells = self._printed.map(cell_text)
        head, body = _grid(self._printed, cells, "latex_booktabs").split("\n", 1)
        sides = re.findall(r"[lr]", head.removeprefix(r"\begin{tabular}"))
        columns = "".join(
            "p{5.5cm}" if cells[name].str.len().max() > _LONGEST_UNWRAPPED else side
            for name, side in zip(cells, sides, strict=True)
        )
        note = _latex_text(self.note.replace("`", "")) if self.note else ""
        return (
            "% Needs the packages booktabs and graphicx.\n\\begin{table}\n\\centering\n"
            f"\\caption{{{_latex_text(re.sub(r'^Table [0-9]+[.] ', '', self.title))}}}\n"
            "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n"
            f"\\begin{{tabular}}{{{columns}}}\n{body}}}\n"
            f"\\par\\smallskip{{\\footnotesize {note}}}\n\\end{{table}}\n"
        ).translate(_LATEX_SYMBOLS)


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    figure: Figure
    note: str = ""

    def save(self, out: Path, name: str) -> None:
        out.mkdir(parents=True, exist_ok=True)
        self.figure.savefig(out / f"{name}.png", dpi=130)
        self.figure.savefig(out / f"{name}.pdf", metadata={"CreationDate": None})

    def markdown(self, name: str) -> str:
        return f"![{self.title}]({name}.png)\n\n**{self.title}.** {self.note}".strip()
