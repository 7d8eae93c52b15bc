"""The sections of the page of the part `sddp`. Every figure and every verdict comes from the run."""

from typing import NamedTuple

from bench.page import Row, section
from bench.sddp.case_files import Settings
from bench.sddp.environment import PACKAGE, VERSION
from bench.sddp.training import (
    HOUR,
    MINUTES_VARIABLE,
    RISE,
    SPAN,
    Training,
    has_levelled_off,
    last_rise,
    most_minutes,
)
from ltgs.experiments.backtesting.backtest_result import Backtest
from ltgs.experiments.cost_statistics import CONFIDENCE

_SHOWN_ITERATIONS = (1, 2, 5, 10, 25, 50, 100, 150, 200, 250, 300, 400, 500, 750, 1000, 1500)


class Compared(NamedTuple):
    """The results on one case."""

    backtest: Backtest
    training: Training
    disagreement: float  # see `CutPolicy.largest_disagreement`

    @property
    def case(self) -> str:
        return self.backtest.problem.name


def sections(compared: list[Compared], settings: Settings, trial: Training, projected: float) -> list[str]:
    """`trial` is the short training on Brazil, and `projected` its extrapolation in CPU seconds."""
    return [
        _regrets(compared),
        _differences(compared),
        _set_up(settings),
        _trainings(compared),
        _bounds(compared),
        _brazil(trial, projected),
    ]


def _regrets(compared: list[Compared]) -> str:
    method = (
        f"`sddp` is the stochastic dual dynamic programming of `{PACKAGE}` {VERSION}, which ONS, CCEE and "
        "EPE publish under Apache-2.0. `sddp-half` has only the cuts from the first half of its training. "
        f"Each policy operates the same May windows of {compared[0].backtest.problem.months} months in "
        "`ltgs.backtest`, sees the month's inflow, and passes through the same operating rule. The windows "
        "are evenly spaced over the record. Regret is the cost above that of perfect foresight with the "
        "same final storages, and its percentage is of the latter cost.\n\n"
        "**SDDP's inflow model is fitted to the whole record, the simulated months included, which favours "
        "it.** One training then serves every window. "
        + (
            "The record was too short to fit our policies without those months either."
            if any(each.backtest.fitted_in_sample for each in compared)
            else "Our policies are fitted anew for each window, without its months."
        )
    )
    rows = [
        {
            "case": each.case,
            "policy": f"`{row.policy}`",
            "windows": row.windows,
            "mean regret": f"{row.mean_regret:,.0f}",
            "regret, %": f"{row.regret_percent:.2f}",
            "mean cost": f"{row.mean_cost:,.0f}",
            "final stored energy, GWh": f"{row.final_energy_gwh:,.0f}",
        }
        for each in compared
        for row in each.backtest.table.itertuples()
    ]
    return "\n\n".join([section("Regret", method, rows), *_failures(compared), *_stopped_early(compared)])


def _stopped_early(compared: list[Compared]) -> list[str]:
    return [
        f"**On {each.case}, the training reached its limit before the bound levelled off,** so these figures "
        "do not show the best that SDDP can do."
        for each in compared
        if not has_levelled_off(each.training.bounds)
    ]


def _failures(compared: list[Compared]) -> list[str]:
    """Return a sentence for each case in which some run has no regret."""
    sentences = []
    for each in compared:
        runs = each.backtest.runs
        if len(failed := runs[runs.regret.isna()]):
            first = failed.iloc[0]
            sentences.append(
                f"On {each.case}, {len(failed)} runs have no regret and are left out. The first is "
                f"`{first.policy}` from {first.window}: {first.message or 'foresight was not solved'}."
            )
    return sentences


def _differences(compared: list[Compared]) -> str:
    method = (
        "The regret of `sddp` minus that of another policy, paired by window, so a positive mean favours "
        f"the other. The {CONFIDENCE:.0%} intervals allow for windows that overlap. A policy is named as "
        "better only if the interval excludes zero, and one of ours only if the bound levelled off. The "
        "row of `sddp-half` shows what the second half of the training gained."
    )
    rows = [
        {
            "case": each.case,
            "`sddp` minus": f"`{row.minus}`",
            "mean": f"{row.mean:+,.0f}",
            "interval": f"{row.low:+,.0f} to {row.high:+,.0f}",
            "windows that `sddp` wins, %": f"{100 * row.share_cheaper:.0f}",
            "better": verdict(row.minus, row.low, row.high)
            if has_levelled_off(each.training.bounds) or row.minus == "sddp-half"
            else "undecided",
        }
        for each in compared
        for row in each.backtest.differences.query("policy == 'sddp' and measure == 'regret'").itertuples()
    ]
    return section("Paired differences", method, rows)


def verdict(other: str, low: float, high: float) -> str:
    """Name the better policy, given the interval of the regret of `sddp` minus that of `other`."""
    return "`sddp`" if high < 0 else f"`{other}`" if low > 0 else "undecided"


def _set_up(settings: Settings) -> str:
    points = (
        "**Inflows.** The package fits a PAR(1) model with normal residuals to the incremental inflows. Each "
        f"month has {settings.openings} openings, drawn by Latin hypercube sampling. The objective is the "
        "expected cost.",
        "**Generation.** The package fits planes to each plant's production function (the FPHA), on a grid "
        f"of {settings.storage_points} storages by {settings.discharge_points} discharges. All schedules are "
        "then priced with the exact head.",
        f"**Costs.** The quadratic cost becomes {settings.thermal_steps} thermal plants of equal size. "
        "Missing the final target has the price that it has in `tree` and `sdp`.",
        "**Decisions.** The loop is closed. The package simulates only whole series, so the policy solves "
        "each month's linear program itself, with the package's cuts and planes, at the real storage and the "
        "real inflow. The package's replay of given inflows is not used.",
    )
    return "## How SDDP is set up\n\n" + "\n".join(f"- {point}" for point in points)


def _trainings(compared: list[Compared]) -> str:
    method = (
        "An iteration is one forward and one backward pass, on one thread. Training stops when the lower "
        f"bound has *levelled off*, which means that it rose by less than {RISE:.1%} in the last {SPAN} "
        "iterations. That is no proof of convergence, since the bound may go on rising slowly. In this run a "
        f"training was also limited to {most_minutes():g} minutes; `{MINUTES_VARIABLE}` sets that limit, "
        "which is 60 by default. The last "
        "column checks the policy's linear program. It is the largest relative difference from the package's "
        "own optimal value, over the months of two series that the package simulated."
    )
    rows = []
    for each in compared:
        bounds, rise = each.training.bounds, last_rise(each.training.bounds)
        rows.append(
            {
                "case": each.case,
                "iterations": len(bounds),
                "CPU s": f"{each.training.cpu_seconds[-1]:,.0f}",
                "lower bound": f"{bounds[-1]:,.0f}",
                "last rise, %": "" if rise is None else f"{100 * rise:.3f}",
                "levelled off": "yes" if has_levelled_off(bounds) else "no",
                "check": f"{each.disagreement:.0e}",
            }
        )
    return section("Training", method, rows)


def _bounds(compared: list[Compared]) -> str:
    histories = {each.case: each.training.bounds for each in compared}
    ends = {len(bounds) for bounds in histories.values()}
    rows: list[Row] = [
        {"iteration": n}
        | {
            case: f"{100 * bounds[n - 1] / bounds[-1]:.2f}" if n <= len(bounds) else ""
            for case, bounds in histories.items()
        }
        for n in sorted(ends.union(n for n in _SHOWN_ITERATIONS if n < max(ends)))
    ]
    return section("The bound's history", "The lower bound, as a percentage of its last value.", rows)


def _brazil(trial: Training, projected: float) -> str:
    method = (
        "Brazil is first trained for a few iterations. The extrapolation multiplies Grande's whole training "
        "time by the ratio of the two cases' times for those iterations, and adds Brazil's set-up. It thus "
        "assumes that Brazil needs as many iterations as Grande. Brazil is trained further and compared "
        "only if the result is within an hour."
    )
    row = {
        "trial iterations": len(trial.bounds),
        "trial, CPU s": f"{trial.cpu_seconds[-1]:.1f}",
        "extrapolated, CPU s": f"{projected:,.0f}",
        "within an hour": "yes" if projected <= HOUR else "no",
    }
    return section("Whether Brazil trains within an hour", method, [row])
