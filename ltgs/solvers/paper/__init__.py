"""The interior point method of Azevedo, Oliveira and Soares (2008), registered as four presets of options.

Sections and equations cited in this package are the paper's. Start reading at `table1`, which is one
iteration, and which defines the symbols. D is the matrix of the Newton system: a Hessian plus barrier terms.
docs/paper-method.md describes the options, and maps the paper's sections to these files.
"""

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
