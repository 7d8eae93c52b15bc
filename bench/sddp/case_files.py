"""Convert a problem of the paper's model into the input files of Novomodelo, an SDDP solver.

SDDP needs each month to be a linear program. So the quadratic cost becomes thermal plants of equal size and
rising price, and the final target may be missed at a price. Novomodelo itself fits the planes that stand for
the production function (the FPHA), and a periodic autoregressive (PAR) model of the incremental inflows.

A plant's id is its position in `problem.plants`, and a stage's id is its month, counted from 0.
"""

from typing import Any, NamedTuple

import numpy as np

import ltgs
from ltgs.hedging.shortfalls import shortfall_prices_per_hm3
from ltgs.model.production import Array, level, marginal_cost

Table = list[dict[str, Any]]  # the rows of a Parquet file

_IN_SERVICE = {"operational_start_date": "1900-01-01"}
_CURVE_POINTS = 41  # of the tables of forebay and tailrace levels
_SPILL_SHARE = 1e-5  # the price of spill over that of a missed limit; it only breaks ties


class Settings(NamedTuple):
    openings: int = 20  # the inflows that each backward pass tries in each month
    thermal_steps: int = 40
    storage_points: int = 5  # of the grid to which the FPHA is fitted
    discharge_points: int = 5


class Prices(NamedTuple):
    """The prices in a month's linear program, in the money of the problem's own cost."""

    step_mw: float  # the size of each thermal plant
    thermal_per_mw: Array  # of each thermal plant, for the whole month
    target_per_hm3: Array  # of each hydro plant, for ending below its final target
    missing_per_m3s: float  # for a month of water that does not exist, or of a missed minimum discharge
    spill_per_m3s: float


def prices_of(problem: ltgs.Problem, thermal_steps: int) -> Prices:
    """Return the prices. Those of missed limits are the ones that the policies `tree` and `sdp` use."""
    step_mw = float(problem.demand_mw.max()) / thermal_steps
    # The slope at a step's middle is the mean slope over the step, so the cost is exact at the steps' ends.
    thermal = marginal_cost(problem.cost, step_mw * (np.arange(thermal_steps) + 0.5))
    target, missing_per_hm3 = shortfall_prices_per_hm3(problem)
    missing = missing_per_hm3 * float(problem.hm3_per_m3s[0])
    return Prices(step_mw, thermal, target, missing, _SPILL_SHARE * missing)


def case_files(problem: ltgs.Problem, settings: Settings, stopping_rules: Table) -> dict[str, Any]:
    """Return {path in the case folder: its content}. A Parquet file's content is a list of rows."""
    _check_convertible(problem)
    prices, hours = prices_of(problem, settings.thermal_steps), float(problem.hours[0])
    plants, dates = range(len(problem.plants)), _study_dates(problem)
    thermals = [
        {"id": j, "name": f"step {j}", "bus_id": 0, "cost_per_mwh": price / hours, **_IN_SERVICE}
        | {"generation": {"min_mw": 0.0, "max_mw": prices.step_mw}}
        for j, price in enumerate(prices.thermal_per_mw.tolist())
    ]
    return {
        "config.json": _config(prices, stopping_rules),
        "stages.json": _stages(dates, hours, settings),
        "penalties.json": _penalties(prices, hours),
        "boundary_conditions.json": _initial_conditions(problem, dates[0]),
        "system/buses.json": {"buses": [{"id": 0, "name": "system", **_IN_SERVICE}]},
        "system/lines.json": {"lines": []},
        "system/thermals.json": {"thermals": thermals},
        "system/hydros.json": {"hydros": [_hydro(problem, i) for i in plants]},
        "system/hydro_geometry.parquet": [row for i in plants for row in _forebay(problem, i)],
        "system/hydro_production_models.json": {"production_models": [_fpha(i, settings) for i in plants]},
        "scenarios/inflow_history.parquet": _history(problem),
        "scenarios/load_seasonal_stats.parquet": [
            {"bus_id": 0, "stage_id": t, "mean_mw": demand, "std_mw": 0.0}
            for t, demand in enumerate(problem.demand_mw.tolist())
        ],
        **_final_targets(problem, prices),
    }


def _check_convertible(problem: ltgs.Problem) -> None:
    is_plain = not (problem.grid or problem.limits or problem.cap_generation or problem.discount_rate)
    if not is_plain or np.ptp(problem.hours) or problem.plants.curves.head_loss_quadratic.any():
        raise ValueError(
            f"{problem.name}: only the paper's model can be converted, with months of equal length and no "
            "quadratic head loss"
        )


def _study_dates(problem: ltgs.Problem) -> Any:
    """Return the stages' months. They lie after the record, so that no window is singled out."""
    first = np.datetime64(problem.start, "M")
    years = (problem.case.inflow_m3s.dates[-1] - first).astype(int) // 12 + 2
    return first + 12 * years + np.arange(problem.months)


def _period(month: np.datetime64) -> dict[str, str]:
    return {"start_date": f"{month}-01", "end_date": f"{month + 1}-01"}


def _config(prices: Prices, stopping_rules: Table) -> dict[str, Any]:
    return {
        "training": {
            "selection": {"method": "sampled", "forward_passes": 1},
            "stopping_rules": stopping_rules,
            "cut_selection": {"selection": {"method": "level1"}},
            "tree_seed": 0,
        },
        "estimation": {"max_order": 1},
        "modeling": {
            "cost_scale_factor": float(prices.thermal_per_mw[-1]),
            # Truncating negative inflows would make the future cost nonconvex, and the bound invalid.
            "inflow_non_negativity": {"method": "penalty"},
        },
        # These two series serve only to check the linear program of `cut_policy.py`.
        "simulation": {
            "enabled": True,
            "cut_set": "all",
            "selection": {"method": "sampled", "num_scenarios": 2},
        },
    }


def _stages(dates: Any, hours: float, settings: Settings) -> dict[str, Any]:
    seasons = [{"id": m, "label": f"month {m + 1}", "month_start": m + 1} for m in range(12)]
    stages = [
        {
            "id": t,
            **_period(month),
            "season_id": int(month.astype(int) % 12),
            "blocks": [{"id": 0, "name": "month", "hours": hours}],
            "num_openings": settings.openings,
            "sampling_method": "lhs",
            "state_variables": {"storage": True, "inflow_lags": True},
        }
        for t, month in enumerate(dates)
    ]
    return {
        "policy_graph": {"type": "finite_horizon", "annual_discount_rate": 0.0},
        "season_definitions": {"cycle_type": "monthly", "seasons": seasons},
        "stages": stages,
    }


def _penalties(prices: Prices, hours: float) -> dict[str, Any]:
    """Return the penalties, per hour. The format also asks for many that this model never incurs."""
    small, missing = prices.spill_per_m3s / hours, prices.missing_per_m3s / hours
    deficit = 2 * float(prices.thermal_per_mw[-1]) / hours
    never_incurred = (
        *("evaporation_violation", "filling_target_violation", "fpha_violation"),
        *("outflow_violation_above", "outflow_violation_below", "water_withdrawal_violation"),
    )
    hydro = {f"{name}_cost": 10 * max(missing, deficit) for name in never_incurred} | {
        "storage_violation_below_cost": 10 * prices.missing_per_m3s,
        "turbined_violation_below_cost": missing,
        "inflow_nonnegativity_cost": missing,
        "generation_violation_below_cost": deficit / 2,
        "spillage_cost": small,
        "diversion_cost": small,
        "turbined_cost": 0.0,
    }
    return {
        "bus": {"deficit_segments": [{"depth_mw": None, "cost": deficit}], "excess_cost": small},
        "hydro": hydro,
        "line": {"exchange_cost": small},
        "non_controllable_source": {"curtailment_cost": small},
    }


def _initial_conditions(problem: ltgs.Problem, first: np.datetime64) -> dict[str, Any]:
    """Return the initial storages, and the record's mean inflow for the month before the first."""
    record = problem.case.inflow_m3s
    means = record.values[(record.dates - first).astype(int) % 12 == 11].mean(axis=0)
    hydros = [
        {"hydro_id": i, "storage_hm3": storage, "recent_inflows": [{**_period(first - 1), "value_m3s": mean}]}
        for i, (storage, mean) in enumerate(zip(problem.initial_storage_hm3, means, strict=True))
    ]
    return {"hydros": hydros}


def _hydro(problem: ltgs.Problem, i: int) -> dict[str, Any]:
    plants, curves = problem.plants, problem.plants.curves
    turbines = {
        "min_turbined_m3s": plants.discharge_min_m3s[i],
        "max_turbined_m3s": plants.discharge_max_m3s[i],
        "min_generation_mw": 0.0,
        "max_generation_mw": float(problem.demand_mw.max()),  # the paper's model has no cap on generation
    }
    flows = np.linspace(0, 4 * max(plants.discharge_max_m3s[i], 1), _CURVE_POINTS)
    heights = level(curves.tailrace[:, i], np.minimum(flows, curves.tailrace_max_flow_m3s[i]))
    points = [
        {"outflow_m3s": flow, "height_m": height}
        for flow, height in zip(flows, np.maximum.accumulate(heights), strict=True)
    ]
    # Novomodelo takes one kind of head loss, so a proportional loss goes into the productivity.
    kept = 1 - curves.head_loss_fraction[i]
    return {
        "id": i,
        "name": plants.names[i],
        **_IN_SERVICE,
        "downstream_id": int(plants.downstream[i]) if plants.downstream[i] >= 0 else None,
        "reservoir": {
            "min_storage_hm3": plants.storage_min_hm3[i],
            "max_storage_hm3": plants.storage_max_hm3[i],
        },
        "outflow": {"min_outflow_m3s": 0.0},
        "generation": {"model": "fpha", **turbines},
        "unit_groups": [{"id": 0, "name": "turbines", "bus_id": 0, **turbines}],
        "specific_productivity_mw_per_m3s_per_m": curves.k[i] * kept,
        "efficiency": {"type": "constant", "value": curves.k[i] * kept / 0.00981},
        "hydraulic_losses": {"type": "constant", "value_m": curves.head_loss_m[i] / kept},
        "tailrace": {"type": "piecewise", "points": points},
    }


def _forebay(problem: ltgs.Problem, i: int) -> Table:
    """Return the forebay's levels. They must never fall, and the format needs an area that goes unused."""
    plants = problem.plants
    volumes = np.unique(np.linspace(plants.storage_min_hm3[i], plants.storage_max_hm3[i], _CURVE_POINTS))
    heights = np.maximum.accumulate(level(plants.curves.forebay[:, i], volumes))
    return [
        {"hydro_id": i, "volume_hm3": volume, "height_m": height, "area_km2": 1.0}
        for volume, height in zip(volumes, heights, strict=True)
    ]


def _fpha(i: int, settings: Settings) -> dict[str, Any]:
    fit = {
        "source": "computed",
        "volume_discretization_points": settings.storage_points,
        "turbine_discretization_points": settings.discharge_points,
    }
    always = {"start_stage_id": 0, "end_stage_id": None, "model": "fpha", "fpha_config": fit}
    return {"hydro_id": i, "selection_mode": "stage_ranges", "stage_ranges": [always]}


def _history(problem: ltgs.Problem) -> Table:
    record = problem.case.inflow_m3s
    return [
        {"hydro_id": i, **period, "value_m3s": flow}
        for period, flows in zip(map(_period, record.dates), record.values.tolist(), strict=True)
        for i, flow in enumerate(flows)
    ]


def _final_targets(problem: ltgs.Problem, prices: Prices) -> dict[str, Any]:
    """Return the files of a priced lower bound on each reservoir's storage in the last stage."""
    targeted = np.flatnonzero(problem.final_storage_hm3 > problem.plants.storage_min_hm3).tolist()
    constraints = [
        {
            "id": i,
            "name": f"target_{i}",
            "expression": f"hydro_storage({i})",
            "slack": {"enabled": True, "penalty": prices.target_per_hm3[i], "penalty_basis": "per_unit"},
        }
        for i in targeted
    ]
    bounds = [
        {"constraint_id": i, "stage_id": problem.months - 1, "bound_lower": problem.final_storage_hm3[i]}
        for i in targeted
    ]
    files = {
        "constraints/generic_constraints.json": {"constraints": constraints},
        "constraints/generic_constraint_bounds.parquet": bounds,
    }
    return files if targeted else {}
