"""A table or a chart with its caption: how it is saved, and how the report shows it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from tabulate import tabulate

# Relative tolerances for `Table.held`. Another processor rounds differently, which moves a long run's count.
EXACT, COST, COUNT = 0.0, 1e-3, 0.3
_LONGEST_UNWRAPPED = 40  # characters in a LaTeX cell
# What pdfLaTeX refuses or misprints, and tabulate leaves alone.
_LATEX_SYMBOLS = str.maketrans({"λ": r"$\lambda$", "μ": r"$\mu$", "σ": r"$\sigma$", "|": r"\textbar{}"})


def number(value: Any) -> str:
    """A cell as people read it: counts in full, measurements to four significant digits."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or math.isnan(value):
        return "-"
    if float(value).is_integer() and abs(value) < 1e6:
        return f"{value:,.0f}"
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e5 else f"{value:.4g}"


def rounded(value: float) -> str:
    """A measurement to two significant digits, but with all its whole digits and no exponent."""
    if not math.isfinite(value):
        return "-"
    whole_digits = math.floor(math.log10(abs(float(f"{value:.2g}")))) + 1 if value else 2
    return f"{value:,.{max(2 - whole_digits, 0)}f}"


def span(values: Any, form: str = ".3g") -> str:
    """The range of some numbers, in words. Those that are missing are left out."""
    known = pd.Series(list(values), dtype=float).replace(math.inf, math.nan).dropna()
    if known.empty:
        return "unknown"
    return " to ".join(dict.fromkeys([f"{known.min():{form}}", f"{known.max():{form}}"]))


def listed(values: Any, form: str = ".4g") -> str:
    return ", ".join(f"{value:{form}}" if math.isfinite(value) else "-" for value in values)


def spreads(values: Any, form: str = ".3g") -> str:
    """Several medians, each with its least and most."""
    return ", ".join("-" if math.isnan(value.median) else f"{value:{form}}" for value in values)


def csv_text(frame: pd.DataFrame) -> str:
    return frame.convert_dtypes().to_csv(index=False, lineterminator="\n")


def markdown_grid(frame: pd.DataFrame) -> str:
    return _grid(frame, frame.map(number).map(lambda text: text.replace("|", r"\|")), "pipe")


def _grid(frame: pd.DataFrame, cells: pd.DataFrame, form: str) -> str:
    sides = ["right" if pd.api.types.is_numeric_dtype(kind) else "left" for kind in frame.dtypes]
    return tabulate(cells.to_numpy(), list(cells), tablefmt=form, colalign=sides, disable_numparse=True)


def _latex_text(text: str) -> str:
    """Escaped by tabulate's rules, so that captions and cells agree."""
    return tabulate([[text]], tablefmt="latex", disable_numparse=True).splitlines()[2][:-2].strip()


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    frame: pd.DataFrame
    note: str = ""
    csv_only: bool = False  # too long for a page
    keys: Sequence[str] = ()  # the columns that name a row
    held: Mapping[str, float] = field(default_factory=dict)  # what another run should repeat, and how closely
    fragile: str = ""  # which of those values can hang on rounding
    shown: pd.DataFrame | None = None  # a compact form of `frame`, for Markdown and LaTeX

    @property
    def _printed(self) -> pd.DataFrame:
        return self.frame if self.shown is None else self.shown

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
        cells = self._printed.map(number)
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
