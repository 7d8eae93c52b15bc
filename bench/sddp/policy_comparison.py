"""Run the part `sddp`: train SDDP on each case, and backtest it beside our policies.

Furnas and Grande are always trained. Brazil is trained only if a short trial suggests that its bound would
level off within an hour.
"""

from pathlib import Path

import ltgs
from bench.page import publish
from bench.sddp import environment, report
from bench.sddp.case_files import Settings
from bench.sddp.cut_policy import CutPolicy
from bench.sddp.training import HOUR, Training, first_half, projected_seconds, train

SETTINGS = Settings()
_MOST_ITERATIONS, _QUICK_ITERATIONS, _TRIAL_ITERATIONS = 2000, 10, 5
_BRAZIL_WINDOWS = 14  # evenly spaced, so that no two share a month
_LARGEST_DISAGREEMENT = 1e-4  # between the policy's linear program and Novomodelo's own


def run(out: Path, quick: bool) -> str:
    try:
        python = environment.prepare()
    except environment.Unavailable as reason:
        return f"Skipped the part 'sddp', and left its page as it was: {reason}."
    months, iterations = (12, _QUICK_ITERATIONS) if quick else (60, _MOST_ITERATIONS)
    furnas, grande, brazil = (ltgs.load(case, months=months) for case in ("furnas", "grande", "brazil"))
    compared = [
        compare(problem, train(python, problem, SETTINGS, iterations), 3 if quick else "all")
        for problem in (furnas, grande)
    ]
    trial = train(python, brazil, SETTINGS, _TRIAL_ITERATIONS)
    projected = projected_seconds(trial, compared[-1].training)
    if projected <= HOUR:
        training = train(python, brazil, SETTINGS, iterations)
        compared.append(compare(brazil, training, 3 if quick else _BRAZIL_WINDOWS))
    return publish(out, "sddp", quick, report.sections(compared, SETTINGS, trial, projected))


def compare(problem: ltgs.Problem, training: Training, windows: int | str) -> report.Compared:
    """Backtest our policies, the half-trained SDDP and the trained one, over the same windows."""
    policy = CutPolicy(problem, SETTINGS, training)
    if (disagreement := policy.largest_disagreement(training.simulated)) > _LARGEST_DISAGREEMENT:
        raise RuntimeError(
            f"{problem.name}: the policy's linear program is not Novomodelo's; their optimal values differ "
            f"by a share of {disagreement:.1e}"
        )
    ltgs.register_policy("sddp", policy)
    ltgs.register_policy("sddp-half", CutPolicy(problem, SETTINGS, first_half(training)))
    ours = ["forecast", "tree", *(["sdp"] if len(problem.plants) == 1 else [])]
    tested = ltgs.backtest(problem, [*ours, "sddp-half", "sddp"], windows, observe=True, jobs=1)
    return report.Compared(tested, training, disagreement)
