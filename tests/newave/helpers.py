"""Small functions that several tests of the importer share."""

import io
import zipfile

import numpy as np

from ltgs.model.production import level


def by_year(in_2030, in_2031):
    """Return a value for each month of the small deck's study, which has three months in 2030."""
    return [in_2030] * 3 + [in_2031] * 12


def case_tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def thermal_values(problem, plant_id, column):
    return getattr(problem.grid, column)[:, problem.grid.unit_ids.index(plant_id)].tolist()


def tailrace_m(problem, plant, flow):
    curves = problem.plants.curves
    return level(curves.tailrace[:, plant], np.minimum(flow, curves.tailrace_max_flow_m3s[plant]))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()
