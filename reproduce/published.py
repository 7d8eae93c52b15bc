"""The numbers published in the paper's Tables 2-8, misprints included, as transcribed in data/paper.

The paper is Azevedo, Oliveira and Soares (2008). It calls its methods IPM (interior point method), Linprog
and Fmincon. Results come in the order of `solver_runs.SIX_RUNS`.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from ltgs.model.production import Array

_FOLDER = Path(__file__).parents[1] / "data" / "paper"

_PLANTS = pd.read_csv(_FOLDER / "plants.csv", index_col="plant")  # Tables 2 and 3
PERFORMANCE = pd.read_csv(_FOLDER / "results_performance.csv", index_col=["case", "period"])  # Table 4
DIMENSIONS = pd.read_csv(_FOLDER / "results_dimensions.csv", index_col="case")  # Table 5
METHODS = pd.read_csv(_FOLDER / "results_methods.csv", index_col=["case", "period", "method"])  # Tables 6-8
MEMORY_GB = 1.0  # of the authors' machine, section 5.1


def plant_table(number: int) -> pd.DataFrame:
    return _PLANTS[_PLANTS["table"] == number]


def iterations() -> Array:
    """Return the published iteration counts, in the shape (2, six runs).

    The paper prints them twice, with different values: row 0 is from Table 4, and row 1 from Tables 6-8.
    """
    return np.array([PERFORMANCE["iterations"], method("IPM")["iterations"]])


def over_ipm(name: str, column: str) -> pd.Series:
    """Return one column of a method's results in Tables 6-8, divided by the interior point method's."""
    return method(name)[column] / method("IPM")[column]


def method(name: str) -> pd.DataFrame:
    """Return one method's six rows of Tables 6-8."""
    return METHODS.xs(name, level="method")
