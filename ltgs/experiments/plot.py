"""`ltgs.plot`: return the figures of a result, a hedge or a comparison. They are drawn in `ltgs.plots`."""

from typing import TYPE_CHECKING

from ltgs.errors import InputError
from ltgs.experiments.comparison import Comparison, Windows
from ltgs.hedging.hedge_result import Hedge
from ltgs.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(subject: Result | Hedge | Comparison | Windows) -> dict[str, "Figure"]:
    """Draw the figures that `--out` writes.

    Args:
        subject: what `ltgs.solve`, `ltgs.simulate`, `ltgs.hedge` or `ltgs.compare` returned.

    Returns:
        A dict of Matplotlib figures by name. They are not registered with pyplot, so they need no closing.
        A figure with nothing to show is left out.

    >>> figures = ltgs.plot(ltgs.solve(ltgs.load("furnas")))
    >>> sorted(figures)
    ['generation', 'release', 'storage', 'water_value']
    >>> figures["storage"].savefig("storage.pdf")
    """
    if not isinstance(subject, Result | Hedge | Comparison | Windows):
        raise InputError(f"plot takes what ltgs.solve or ltgs.compare returns, not {type(subject).__name__}")
    return subject.figures()
