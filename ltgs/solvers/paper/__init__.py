"""The interior point method of Azevedo, Oliveira and Soares (2008). `table1` is the place to start."""

from ltgs.model.features import PAPER_FORM
from ltgs.solvers.method import Method
from ltgs.solvers.paper.loop import solve
from ltgs.solvers.paper.options import Options

_PRESETS = (
    ("ipm-diagonal", "The paper's method with diagonal D, and safeguards", Options()),
    (
        "ipm-full",
        "The paper's method with full D, and safeguards",
        Options(hessian="full", curvature="absolute"),
    ),
    (
        "ipm-printed",
        "The paper's method with diagonal D and no safeguard",
        Options(mu_floor=0.0, line_search=False, strict_gap=False, regularize=False, relax_spill=False),
    ),
    ("ipm-pc", "ipm-diagonal with Mehrotra's predictor-corrector", Options(predictor_corrector=True)),
)
METHODS = tuple(
    Method(name, summary, solve, defaults, features=PAPER_FORM) for name, summary, defaults in _PRESETS
)
