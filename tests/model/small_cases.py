"""Problems with round numbers, whose answers can be worked out by hand."""

import numpy as np
import pandas as pd

import ltgs

HM3 = 730 * 3600 / 1e6  # the volume of 1 m³/s over a month


def dam(**settings):
    """A constant head that yields 1 MW per m³/s, and an inflow of 100 m³/s for three months."""
    plant = {
        "id": "dam",
        "downstream": None,
        "capacity_mw": 120,
        "k": 0.01,
        "forebay_0": 100,
        "tailrace_0": 0,
    }
    plant |= {"storage_min_hm3": 0, "storage_max_hm3": 100 * HM3, "discharge_max_m3s": 300}
    inflows = pd.DataFrame({"dam": 100.0}, pd.period_range("2020-01", periods=3, freq="M"))
    return ltgs.build(pd.DataFrame([plant]), inflows, **{"demand_mw": 150, "final_storage": 0} | settings)


def in_february(problem, **limits):
    return problem.replace(limits={name: [[np.nan], [value], [np.nan]] for name, value in limits.items()})


def two_plants():
    """A reservoir above a run-of-river plant, over two months. They yield 1 and 0.5 MW per m³/s."""
    plants = pd.DataFrame(
        {
            "id": ["low", "top"],
            "downstream": [None, "low"],
            "capacity_mw": 50,
            "storage_min_hm3": [5, 0],
            "storage_max_hm3": [5, 100 * HM3],
            "discharge_min_m3s": [20, 0],
            "discharge_max_m3s": 100,
            "k": 0.01,
            "forebay_0": [50, 100],
            "tailrace_0": 0,
        }
    )
    inflows = pd.DataFrame({"low": [60, 90], "top": [50, 70]}, ["2001-01", "2001-02"])
    return ltgs.build(plants, inflows, demand_mw=130)


def two_plants_schedule():
    """The reservoir gives 40 m³/s in January and takes it back in February."""
    storage = [[5, 60 * HM3], [5, 100 * HM3]]
    return np.array([storage, [[100, 90], [50, 20]], [[0, 0], [0, 10]]], dtype=float)
