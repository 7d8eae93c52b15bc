"""The warnings of `ltgs check` about data that is valid but physically implausible.

The forebay curve gives the water level above the dam from the storage. The tailrace curve gives the level
below it from the release. Both are fitted polynomials, which can misbehave outside the range of their fit, so
they are sampled over the storages and flows that the case can reach. docs/cases.md lists the warnings.
"""

from collections.abc import Iterator

import numpy as np

from ltgs.model import production
from ltgs.model.problem import Problem
from ltgs.validation.monthly_plausibility import monthly_warnings

_SAMPLES = np.linspace(0, 1, 201)[:, None]  # the fractions of a range at which a curve is evaluated
_NOTICEABLE_M = 0.1  # a smaller fall in a level is ignored
_CAPACITY_FACTOR = 1.5  # full output may differ from capacity_mw by this factor
# A plant gets a warning if the river just above it loses more than this share of the plant's mean flow.
LOSS_SHARE = 0.1
# If this share of the plants that have another upstream get that warning, `inflow_kind` may be wrong. That
# key of the case says whether its inflows are natural (the river's whole flow) or incremental.
_COMMON_SHARE = 0.4

_PlantWarnings = Iterator[tuple[int, str]]  # a plant's position, and what is implausible about it


def plausibility_warnings(problem: Problem) -> list[str]:
    """Return a sentence for each warning. Flows are judged over the case's whole record."""
    plants = problem.plants
    checks = (
        _head_not_positive,
        _forebay_falls,
        _tailrace_turns_over,
        _more_discharge_generates_less,
        _output_far_from_capacity,
        _flow_negative,
        _river_loses_water,
    )
    found = [
        f"plant {plants.ids[i]} ({plants.names[i]}): {why}" for check in checks for i, why in check(problem)
    ]
    if problem.grid is None and not any(problem.cost):
        found.append("both cost coefficients are 0, so every feasible schedule is optimal")
    return [*found, *monthly_warnings(problem)]


def _head_not_positive(problem: Problem) -> _PlantWarnings:
    plants = problem.plants
    full = plants.discharge_max_m3s
    head = production.net_head_m(plants.curves, _sampled_storages_hm3(problem), full, full).min(axis=0)
    for i in np.flatnonzero((head <= 0) & (full > 0)).tolist():
        yield i, f"net head is not positive: it gets down to {head[i]:.4g} m at maximum discharge"


def _forebay_falls(problem: Problem) -> _PlantWarnings:
    storage = _sampled_storages_hm3(problem)
    for i, peak, drop in _falls(production.level(problem.plants.curves.forebay, storage)):
        yield i, f"the forebay curve falls by {drop:.3g} m as storage rises from {storage[peak, i]:.6g} hm³"


def _tailrace_turns_over(problem: Problem) -> _PlantWarnings:
    curves = problem.plants.curves
    flow = _sampled_releases_m3s(problem)
    max_flow_m3s = curves.tailrace_max_flow_m3s  # the model keeps the level constant beyond this flow
    reported = set()
    for i, peak, drop in _falls(production.level(curves.tailrace, np.minimum(flow, max_flow_m3s))):
        reported.add(i)
        yield (
            i,
            f"the tailrace curve has a peak: it falls by {drop:.3g} m from {flow[peak, i]:.6g} m³/s, so more "
            "release gives more head; correct it, or set tailrace_max_flow_m3s",
        )
    # A curve that falls only beyond `max_flow_m3s` does not mislead the model, so it gets a milder warning.
    for i, peak, _ in _falls(production.level(curves.tailrace, flow)):
        if i not in reported:
            yield (
                i,
                f"the tailrace curve has a peak near {flow[peak, i]:.0f} m³/s and flows reach "
                f"{flow[-1, i]:.0f} m³/s; the level is held constant beyond {max_flow_m3s[i]:.0f} m³/s",
            )


def _more_discharge_generates_less(problem: Problem) -> _PlantWarnings:
    plants, flow = problem.plants, _sampled_releases_m3s(problem)
    full = plants.discharge_max_m3s
    # The gain in generation from one more m³/s through the turbines, as a head in m, by (samples, plants).
    gain = production.marginal_head_m(plants.curves, plants.storage_max_hm3, np.minimum(flow, full), flow)
    for i in np.flatnonzero((gain[0] > 0) & (gain < 0).any(axis=0) & (full > 0)).tolist():
        yield (
            i,
            f"from a release of {flow[(gain[:, i] < 0).argmax(), i]:.6g} m³/s, more discharge generates "
            "less; if the tailrace curve was not made for such flows, set tailrace_max_flow_m3s",
        )


def _output_far_from_capacity(problem: Problem) -> _PlantWarnings:
    plants = problem.plants
    full, capacity = plants.discharge_max_m3s, plants.capacity_mw
    output = production.generation_mw(plants.curves, plants.storage_max_hm3, full, full)
    far = (output > _CAPACITY_FACTOR * capacity) | (output < capacity / _CAPACITY_FACTOR)
    for i in np.flatnonzero(far).tolist():
        yield (
            i,
            f"full output is {output[i]:.6g} MW, far from capacity_mw {capacity[i]:.6g}; is a unit wrong?",
        )


def _flow_negative(problem: Problem) -> _PlantWarnings:
    flow, dates = _natural_record_m3s(problem), problem.case.inflow_m3s.dates
    for i in np.flatnonzero(flow.min(axis=0) < -1e-6).tolist():
        month = flow[:, i].argmin()
        yield i, f"natural flow is {flow[month, i]:.6g} m³/s in {dates[month]}; is that a code for no data?"


def _river_loses_water(problem: Problem) -> _PlantWarnings:
    """Warn of plants whose mean incremental flow is well below zero.

    If incremental flows were read as natural flows, this happens at most plants. A diversion causes it at
    only a few.
    """
    incremental_m3s, below = problem.case.inflow_m3s.values.mean(axis=0), problem.plants.downstream
    mean_flow = np.abs(_natural_record_m3s(problem)).mean(axis=0)
    losing_plants = np.flatnonzero(incremental_m3s < -LOSS_SHARE * mean_flow).tolist()
    is_common = len(losing_plants) >= _COMMON_SHARE * len(set(below[below >= 0]))
    cause = (
        "; is inflow_kind right?"
        if is_common
        else ", which can happen below a diversion or at an artificial gauge"
    )
    for i in losing_plants:
        yield i, f"mean flow is {-incremental_m3s[i]:.6g} m³/s less than arrives from upstream{cause}"


def _sampled_releases_m3s(problem: Problem) -> production.Array:
    return _SAMPLES * np.maximum(problem.plants.discharge_max_m3s, _natural_record_m3s(problem).max(axis=0))


def _sampled_storages_hm3(problem: Problem) -> production.Array:
    return problem.plants.storage_at(_SAMPLES)


def _natural_record_m3s(problem: Problem) -> production.Array:
    return problem.plants.natural(problem.case.inflow_m3s.values)


def _falls(level_m: production.Array) -> Iterator[tuple[int, int, float]]:
    """Given levels as (samples, plants), yield each plant whose level falls noticeably along the samples.

    Each item is the plant's position, the sample from which its level falls, and the drop in m.
    """
    drop = np.maximum.accumulate(level_m) - level_m
    for i in np.flatnonzero(drop.max(axis=0) > _NOTICEABLE_M).tolist():
        lowest = drop[:, i].argmax()
        yield i, int(level_m[:lowest, i].argmax()), float(drop[lowest, i])
