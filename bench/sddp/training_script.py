"""A script that trains Novomodelo's SDDP. It runs in the environment of `environment.py`, without ltgs.

`python training_script.py FOLDER` reads FOLDER/request.json, which holds the files of a case (see
`case_files.py`). It writes FOLDER/answer.json, whose entries are the fields of `Training` in `training.py`.
"""

import json
import sys
from pathlib import Path
from time import process_time
from typing import Any

import novomodelo
import pyarrow as pa
import pyarrow.parquet as pq

_STORAGE, _PAST_INFLOW = 0, 1  # Novomodelo's codes for the kinds of state variable


def write_case(files: dict[str, Any], case: Path) -> None:
    for name, content in files.items():
        path = case / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".json":
            path.write_text(json.dumps(content), encoding="utf-8")
        else:
            columns = {key: pa.array([row[key] for row in content]).cast(_type(key)) for key in content[0]}
            pq.write_table(pa.table(columns), path)


def _type(column: str) -> Any:
    return {"id": pa.int32(), "date": pa.date32()}.get(column.rpartition("_")[2], pa.float64())


def cuts_of(pool: dict[str, Any], plants: int) -> list[list[float]]:
    """Return a stage's cuts in money, each as its intercept, its slopes in storage, and those in inflow."""
    columns = []
    for slot in pool["entity_manifest"]:
        if (slot["entity_type"], slot["subindex"]) not in ((_STORAGE, 0), (_PAST_INFLOW, 1)):
            raise ValueError(f"the cuts have a state variable that the policy does not know: {slot}")
        columns.append(1 + slot["entity_id"] + plants * (slot["entity_type"] == _PAST_INFLOW))
    rows = []
    # The cuts that the training has set aside as inactive are valid too, so all are kept.
    for cut in sorted(pool["cuts"], key=lambda cut: cut["iteration"]):
        row = [cut["intercept"]] + [0.0] * (2 * plants)
        for column, slope in zip(columns, cut["coefficients"], strict=True):
            row[column] = slope
        rows.append([value * pool["cost_scale_factor"] for value in row])
    return rows


def planes_of(output: Path) -> list[list[float]]:
    """Return the planes of the first stage's FPHA. The other stages have the same."""
    rows = pq.read_table(output / "hydro_models/fpha_hyperplanes.parquet").to_pylist()
    columns = ("hydro_id", "gamma_0", "gamma_v", "gamma_q", "gamma_s")
    return [[row[column] for column in columns] for row in rows if row["stage_id"] == 0]


def simulated_months(output: Path) -> list[dict[str, Any]]:
    """Return the state and the optimal value of each month that Novomodelo itself has simulated."""
    tables = novomodelo.results.load_simulation(output)
    months = {
        (row["scenario_id"], row["stage_id"]): {
            "month": row["stage_id"],
            "value": row["immediate_cost"] + row["future_cost"],
            "storage_hm3": [],
            "inflow_m3s": [],
        }
        for row in tables["costs"]
    }
    for row in sorted(tables["hydros"], key=lambda row: row["hydro_id"]):
        month = months[row["scenario_id"], row["stage_id"]]
        month["storage_hm3"].append(row["storage_initial_hm3"])
        month["inflow_m3s"].append(row["incremental_inflow_m3s"])
    return list(months.values())


def train(files: dict[str, Any], folder: Path) -> dict[str, Any]:
    case, output = folder / "case", folder / "output"
    write_case(files, case)
    began, bounds, cpu_seconds = process_time(), [], []

    def record(iteration: dict[str, Any]) -> None:
        bounds.append(iteration["lower_bound"])
        cpu_seconds.append(process_time() - began)

    study = novomodelo.Study(case, output, threads=1)
    setup_seconds = process_time() - began
    study.simulate(study.train(record))
    pools = sorted(novomodelo.results.load_policy(output)["stage_cuts"], key=lambda pool: pool["stage_id"])
    return {
        "bounds": bounds,
        "cpu_seconds": cpu_seconds,
        "setup_seconds": setup_seconds,
        "cuts": [cuts_of(pool, study.system.n_hydros) for pool in pools],
        "planes": planes_of(output),
        "simulated": simulated_months(output),
    }


if __name__ == "__main__":
    work = Path(sys.argv[1])
    answer = train(json.loads((work / "request.json").read_text(encoding="utf-8")), work)
    (work / "answer.json").write_text(json.dumps(answer), encoding="utf-8")
