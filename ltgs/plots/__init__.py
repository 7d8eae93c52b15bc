"""Figures of a result or a comparison."""

from typing import TYPE_CHECKING

from ltgs.errors import InputError
from ltgs.result import Result
from ltgs.studies.comparison import Comparison, Windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(subject: Result | Comparison | Windows) -> dict[str, "Figure"]:
    """The figures that `--out` writes, by name. One with nothing to show is left out."""
    from ltgs.plots.comparison import comparison_figures
    from ltgs.plots.schedule import schedule_figures

    if isinstance(subject, Result):
        return schedule_figures(subject)
    if isinstance(subject, Comparison):
        return comparison_figures(subject)
    if isinstance(subject, Windows):
        from ltgs.plots.profiles import profile_figure  # imports pandas

        problem, count = subject.problem, len(subject.comparisons)
        title = f"{problem.name}: {count} historical window{'s' * (count > 1)} of {problem.months} months"
        return {"profiles": profile_figure(title, subject.table)}
    raise InputError(f"plot takes what ltgs.solve or ltgs.compare returns, not {type(subject).__name__}")
