"""The part `official`: import, solve, sweep and simulate the whole studies of official NEWAVE decks.

A *deck* is the input of NEWAVE, Brazil's official planning model; the user supplies the decks. Unlike
`official_hydro`, this part keeps each deck's thermal plants, areas, demand and limits. A *sweep* solves the
study under every historical series of inflows. A *simulation* plans again each month on a forecast, such as
`par1`, a periodic autoregressive model of order 1. docs/policies.md describes both.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np

import ltgs
from bench.page import Row, publish, section
from ltgs.errors import InputError
from ltgs.model.problem import Problem
from ltgs.newave.deck import Deck

IPOPT_SECONDS = 300.0


def load(decks: list[Path]) -> list[Path]:
    """Return the decks' paths, after opening each so that a bad one fails before any benchmark runs."""
    return [Deck(deck).source for deck in decks]


def run(out: Path, quick: bool, decks: list[Path]) -> str:
    solves, sweeps, prices, simulations = list[Row](), list[Row](), list[Row](), list[Row]()
    for deck in decks:
        with TemporaryDirectory() as folder:
            case, series = Path(folder, "study"), Path(folder, "series")
            import_seconds = _command_seconds("import-newave", deck, case, "--full")
            problem = ltgs.load(case)
            name: Row = {"deck": problem.start}
            solves.append(name | _solve_row(problem))
            sweep_seconds = _command_seconds("sweep", case, "--out", series)
            sweep = ltgs.sweep(problem, out=series)  # this only reads the results that the command saved
        summary = sweep.summary()
        sweeps.append(
            name
            | {"import, s": import_seconds, "sweep, s": sweep_seconds, "series": summary["scenarios"]}
            | {"optimal": summary["optimal"], "most iterations": sweep.table.iterations.max()}
        )
        prices += [
            name
            | {
                "area": area,
                "mean per MWh": row["marginal_cost_per_mwh"],
                "risk of deficit": row["deficit_risk"],
            }
            for area, row in summary["areas"].items()
        ]
        forecasts = ["par1"] if quick else ["perfect", "par1"]
        simulations += [name | _simulation_row(problem, forecast) for forecast in forecasts]
    sections = [
        "Each deck is imported with `--full` and its other defaults, and is named by its first month.",
        section("The study's own inflows", "IPOPT's time is that of its whole solve.", solves),
        section("Every historical series", "The whole commands, compiled already, on every core.", sweeps),
        section("Marginal costs over those series", "", prices),
        section("Simulation", "`ltgs.simulate`, on the study's own inflows.", simulations),
    ]
    return publish(out, "official", quick, sections)


def _command_seconds(*arguments: Any) -> float:
    """Time an `ltgs` command. Exit status 1 is allowed, since the page counts the series left unsolved."""
    began = perf_counter()
    command = [sys.executable, "-m", "ltgs", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        raise InputError(f"`ltgs {arguments[0]}` failed with status {done.returncode}: {done.stderr.strip()}")
    return perf_counter() - began


def _solve_row(problem: Problem) -> Row:
    ltgs.solve(problem)  # warm up
    ours, ipopt = ltgs.solve(problem), ltgs.solve(problem, "ipopt", time_limit=IPOPT_SECONDS)
    return {
        "hydro plants": len(problem.plants),
        "months": problem.months,
        "newton": ours.status,
        **_costs(ours),
        "seconds": ours.seconds,
        "IPOPT": ipopt.status,
        "IPOPT, s": ipopt.seconds,
        "cost / IPOPT's - 1": (ours.objective or np.nan) / (ipopt.objective or np.nan) - 1,
    }


def _simulation_row(problem: Problem, forecast: str) -> Row:
    result = ltgs.simulate(problem, forecast)
    return {"forecast": forecast, "status": result.status, **_costs(result), "seconds": result.seconds}


def _costs(result: ltgs.Result) -> Row:
    """Return the total cost, and the percentage of it that is due to each part other than thermal fuel."""
    cost, parts = result.objective, result.summary()["costs"]
    if not cost:
        return {"cost": cost}
    names = (name for name in parts if name != "thermal")
    return {"cost": cost} | {
        f"{name.replace('_', ' ')}, %": round(100 * parts[name] / cost, 1) for name in names
    }
