"""The interior point method of Azevedo, Oliveira and Soares (2008). `table1` is the place to start."""

from ltgs.solvers.ipm.loop import solve
from ltgs.solvers.ipm.options import Options
from ltgs.solvers.method import Method

METHODS = (
    Method("ipm-diagonal", "The paper's method with diagonal D, and safeguards", solve, Options()),
    Method(
        "ipm-full",
        "The paper's method with full D, and safeguards",
        solve,
        Options(hessian="full", curvature="absolute"),
    ),
    Method(
        "ipm-printed",
        "The paper's method with diagonal D and no safeguard",
        solve,
        Options(mu_floor=0.0, line_search=False, strict_gap=False, regularize=False, relax_spill=False),
    ),
    Method(
        "ipm-pc", "ipm-diagonal with Mehrotra's predictor-corrector", solve, Options(predictor_corrector=True)
    ),
)
