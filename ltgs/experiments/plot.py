"""`ltgs.plot`: return the figures of a result or a comparison. The drawing is done in `ltgs.plots`."""

from typing import TYPE_CHECKING

from ltgs.errors import InputError
from ltgs.experiments.comparison import Comparison, Windows
from ltgs.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(subject: Result | Comparison | Windows) -> dict[str, "Figure"]:
    """Draw the figures that `--out` writes.

    Args:
        subject: what `ltgs.solve`, `ltgs.simulate` or `ltgs.compare` returned.

    Returns:
        A dict of Matplotlib figures by name. They are not registered with pyplot, so they need no closing.
        A figure with nothing to show is left out.

    >>> figures = ltgs.plot(ltgs.solve(ltgs.load("furnas")))
    >>> sorted(figures)
    ['generation', 'release', 'storage', 'water_value']
    >>> figures["storage"].savefig("storage.pdf")
    """
    if not isinstance(subject, Result | Comparison | Windows):
        raise InputError(f"plot takes what ltgs.solve or ltgs.compare returns, not {type(subject).__name__}")
    return subject.figures()
