"""`ltgs.plot`: the figures of a result or a comparison."""

from typing import TYPE_CHECKING

from ltgs.errors import InputError
from ltgs.result import Result
from ltgs.studies.comparison import Comparison, Windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(subject: Result | Comparison | Windows) -> dict[str, "Figure"]:
    """The figures that `--out` writes, by name. One with nothing to show is left out."""
    if not isinstance(subject, Result | Comparison | Windows):
        raise InputError(f"plot takes what ltgs.solve or ltgs.compare returns, not {type(subject).__name__}")
    return subject.figures()
