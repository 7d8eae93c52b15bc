"""REPORT.md. Its prose states methods only: every outcome in it is computed."""

from collections import Counter
from collections.abc import Callable, Mapping

from reproduce import claims, machine, tables, topology, trajectories
from reproduce.claims.model import objective_ratios
from reproduce.exhibit import Chart, Table, span
from reproduce.runs import Runs, excess
from reproduce.studies import ablation, hessian, linear, periods, profiles

Maker = Callable[[Runs], Table | Chart]

SECTIONS: dict[str, Mapping[str, Maker]] = {
    "Claims": {"claims": claims.table},
    "Tables 2-8": tables.TABLES,
    "Figures 1-19": {"figure1": topology.figure1, **trajectories.FIGURES},
    "Full against diagonal D": {"hessian": hessian.table, "hessian-convergence": hessian.chart},
    "Ablation": {"ablation": ablation.table, "sigma": ablation.sigma_table},
    "Historical windows": {
        "profiles": profiles.chart,
        "windows": profiles.table,
        "window-runs": profiles.runs_table,
        "periods": periods.table,
    },
    "The linear model": {"linear-algorithms": linear.algorithms_table, "linear-parts": linear.parts_table},
}
EXHIBITS = {name: make for section in SECTIONS.values() for name, make in section.items()}

_HOURLY_READING = 0.004 * 730 / 0.04


def _closeness(runs: Runs) -> str:
    ratios = objective_ratios(runs)
    tally = Counter(claim.verdict for claim in claims.every(runs))
    best = runs.six("newton")
    over = [result.array("generation_mw") / result.problem.plants.capacity_mw for result in best]
    points = (
        f"**Verdicts on {tally.total()} claims:** "
        f"{', '.join(f'{count} {verdict}' for verdict, count in tally.most_common())}.",
        f"**The paper's six objectives are {span(ratios)} times ours**, with the cost (13) as printed. "
        "Nothing in the paper accounts for a factor. A cost of 0.004 (D - H)² an hour over a 730-hour month "
        f"would be {_HOURLY_READING:.0f} times (13), and would put the paper's figures at "
        f"{span(ratios / _HOURLY_READING, '.2f')} times ours. That reading is a guess, and no table uses it.",
        f"**Our two solvers:** the paper's method, with our safeguards, ends `optimal` in {ratios.count()} "
        f"of 6 runs and `newton` in {sum(result.status == 'optimal' for result in best)}. Relative to "
        f"`newton`'s, its objective is off by {span(map(excess, runs.six(), best), '+.0e')}.",
        "**The data are not the authors' files.** Capacities and upper bounds are the paper's. Curves, "
        "minimum storages, river links and inflows are from the operator's later public files, matched to "
        "the paper's unnamed plants by inference.",
        "**Generation is not capped at installed capacity**, here or in the paper's model. In `newton`'s six "
        f"schedules {span(((share > 1).mean() for share in over), '.1%')} of plant-months exceed it, and the "
        f"highest output is {max(share.max() for share in over):.0%} of capacity.",
    )
    return "\n".join(f"- {point}" for point in points)


def compose(runs: Runs, shown: Mapping[str, str], beyond: str, seconds: float) -> str:
    """The report, from each exhibit's Markdown."""
    parts = [
        "# Reproduction report",
        "Azevedo, Oliveira and Soares (2008), *Interior point method for long-term generation scheduling of "
        "large-scale hydrothermal systems*, beside our results. `make reproduce` writes this file; "
        "[the manual](../docs/reproducing.md) says how. Every table is in [tables/](tables) as CSV, "
        "Markdown and LaTeX.",
        "The paper's misprints and our choices are in [the notes on the paper](../docs/paper-notes.md).",
        "## How close it is",
        _closeness(runs),
    ]
    for heading, names in SECTIONS.items():
        parts.append(f"## {heading}")
        parts += [shown[name] for name in names]
    parts += [
        beyond.strip(),
        "## Versions and hardware",
        machine.describe()
        + f"\n- The whole run took {seconds:.0f} s. A time in the paper's tables and in the "
        "studies is one solve on one thread, without reading or compiling, so verdicts on speed can change "
        "between runs.",
    ]
    return "\n\n".join(parts) + "\n"
