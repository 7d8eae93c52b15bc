"""Train SDDP in its own environment, and judge whether its lower bound has levelled off."""

import json
import math
import os
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import ltgs
from bench.sddp.case_files import Settings, case_files

# The bound has levelled off once it has risen by less than `RISE` of its value in the last `SPAN` iterations.
RISE, SPAN = 0.002, 25
HOUR = 3600.0
MINUTES_VARIABLE = "LTGS_SDDP_MINUTES"


class Training(NamedTuple):
    """What `training_script.py` reports of a training."""

    bounds: list[float]  # the lower bound on the expected cost, after each iteration
    cpu_seconds: list[float]  # used until the end of each iteration, the set-up included
    setup_seconds: float  # of CPU, for reading the case and fitting the planes and the inflow model
    # For each month, the cuts on the cost of the months after it, one from each iteration. A cut is its
    # intercept, a slope in each plant's closing storage, and one in each plant's inflow of that month.
    cuts: list[list[list[float]]]
    # A plane bounds a plant's generation. It is the plant's position, an intercept, and the slopes in mean
    # storage, discharge and spill.
    planes: list[list[float]]
    simulated: list[dict[str, Any]]  # months that Novomodelo solved: month, storage_hm3, inflow_m3s and value


def most_minutes() -> float:
    """Return the time limit of each training: an hour, unless the environment variable gives another."""
    text = os.environ.get(MINUTES_VARIABLE) or "60"
    try:
        minutes = float(text)
    except ValueError:
        minutes = math.nan
    if not 0 < minutes < math.inf:
        raise ltgs.InputError(f"{MINUTES_VARIABLE}: expected a number of minutes above 0, not {text!r}")
    return minutes


def train(python: Path, problem: ltgs.Problem, settings: Settings, most_iterations: int) -> Training:
    """Train on one thread until the bound levels off, for at most `most_iterations` and `most_minutes`."""
    rules: list[dict[str, Any]] = [
        # Novomodelo counts the bounds in the span, which are one more than its iterations.
        {"type": "bound_stalling", "iterations": SPAN + 1, "tolerance": RISE},
        {"type": "iteration_limit", "limit": most_iterations},
        {"type": "time_limit", "seconds": 60 * most_minutes()},
    ]
    with TemporaryDirectory() as name:
        request = json.dumps(case_files(problem, settings, rules))
        Path(name, "request.json").write_text(request, encoding="utf-8")
        subprocess.run([python, "-I", Path(__file__).with_name("training_script.py"), name], check=True)
        return Training(**json.loads(Path(name, "answer.json").read_text(encoding="utf-8")))


def first_half(training: Training) -> Training:
    """Return the training as it stood after half of its iterations."""
    half = (len(training.bounds) + 1) // 2
    return training._replace(
        bounds=training.bounds[:half],
        cpu_seconds=training.cpu_seconds[:half],
        cuts=[cuts[:half] for cuts in training.cuts],
        simulated=[],
    )


def last_rise(bounds: list[float]) -> float | None:
    """Return the bound's rise in the last `SPAN` iterations, as a share of it; None if there are too few."""
    return (bounds[-1] - bounds[-1 - SPAN]) / bounds[-1] if len(bounds) > SPAN and bounds[-1] > 0 else None


def has_levelled_off(bounds: list[float]) -> bool:
    rise = last_rise(bounds)
    return rise is not None and abs(rise) < RISE


def projected_seconds(trial: Training, reference: Training) -> float:
    """Return the CPU time that the case of a short `trial` would need to level off.

    It is assumed to need as many iterations as the case of `reference` did, and its iterations to slow down
    in the same proportion as they gather cuts.
    """
    done = min(len(trial.bounds), len(reference.bounds))
    ratio = _iterating_seconds(trial, done) / _iterating_seconds(reference, done)
    return trial.setup_seconds + ratio * _iterating_seconds(reference, len(reference.bounds))


def _iterating_seconds(training: Training, iterations: int) -> float:
    return training.cpu_seconds[iterations - 1] - training.setup_seconds
