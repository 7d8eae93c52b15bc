"""Beyond the paper: its two periods among all historical windows, and the cost of not knowing the future."""

from pathlib import Path
from typing import Any

import pandas as pd

import ltgs
from reproduce.exhibit import Chart, Table

_CASES = ("furnas", "grande", "brazil")
_PERIODS = ("dry", "wet")


def section(out: Path) -> str:
    """Write the section's chart and tables to `out`, and return its Markdown."""
    sweeps = {case: ltgs.sweep(ltgs.load(case)) for case in _CASES}
    exhibits: dict[str, Table | Chart] = {
        "beyond-windows": _standing(sweeps),
        "beyond-sweep": Chart(
            "Brazil under every historical window",
            sweeps["brazil"].figure(),
            "Each window is solved knowing its inflows. The bands are percentiles over the windows.",
        ),
        "beyond-regret": _regrets(),
    }
    for name, exhibit in exhibits.items():
        exhibit.save(out, name)
    return "\n\n".join(
        [
            "## Beyond the paper",
            "Nothing in this section is in the paper, which names these two uses of a fast solver but runs "
            "neither. [The manual](../docs/scenarios.md) gives the rules.",
            *(exhibit.markdown(name) for name, exhibit in exhibits.items()),
        ]
    )


def _standing(sweeps: dict[str, Any]) -> Table:
    rows = []
    for case, sweep in sweeps.items():
        summary = sweep.summary()
        costs = sweep.table.query("status == 'optimal'").set_index("start").objective
        ranks = costs.rank(ascending=False, method="min")
        rows.append(
            {
                "Case": summary["case"],
                "Solved": f"{summary['optimal']} of {summary['scenarios']}",
                "Mean cost": summary["cost"]["mean"],
                "CVaR 95%": summary["cost"]["cvar95"],
                **{f"Rank of {period}": ranks.get(ltgs.load(case, period).start) for period in _PERIODS},
                "Dearest": costs.idxmax(),
                "Cheapest": costs.idxmin(),
            }
        )
    return Table(
        "The paper's periods among all five-year windows from May",
        pd.DataFrame(rows),
        "Rank 1 is the dearest. The windows overlap, so they are not independent samples.",
    )


def _regrets() -> Table:
    return Table(
        "What not knowing the future costs",
        pd.DataFrame(
            _regret(case, period, forecast)
            for case in _CASES
            for period in _PERIODS
            for forecast in ("mean", "par1")
        ),
        "Each month is planned on a forecast fitted without the simulated months. Regret is the cost above "
        "the optimum with known inflows; at equal storage, that optimum need only end with the water that "
        "the simulation left.",
    )


def _regret(case: str, period: str, forecast: str) -> dict[str, Any]:
    result = ltgs.simulate(ltgs.load(case, period), forecast)

    def percent(part: str, whole: str) -> float | None:
        top, bottom = result.details.get(part), result.details.get(whole)
        return 100 * top / bottom if top is not None and bottom else None

    return {
        "Case": result.problem.name,
        "Period": period,
        "Forecast": forecast,
        "Status": result.status,
        "Cost": result.objective,
        "Regret, %": percent("regret", "optimum"),
        "Final stored energy, % of target": percent("final_energy_gwh", "target_energy_gwh"),
        "Regret at equal storage, %": percent("regret_equal_storage", "optimum_equal_storage"),
    }
