"""What is allowed but physically doubtful, and so more likely a slip in the data."""

from collections.abc import Iterator

import numpy as np

from ltgs.model import production
from ltgs.model.problem import Problem
from ltgs.validation.monthly_plausibility import monthly_doubts

_SAMPLES = np.linspace(0, 1, 201)[:, None]
_NOTICEABLE_M = 0.1
_CAPACITY_FACTOR = 1.5
LOSS_SHARE = 0.1  # of a plant's mean flow: water that may go missing above it without remark
_COMMON_SHARE = 0.4  # of the plants that have another above them

Doubts = Iterator[tuple[int, str]]  # a plant's position, and what is odd about it


def doubts(problem: Problem) -> list[str]:
    """A sentence for each doubt. Flows are judged over the case's whole record."""
    plants = problem.plants
    checks = (
        _head_not_positive,
        _forebay_falls,
        _tailrace_turns_over,
        _tailrace_drowns,
        _output_off_capacity,
        _flow_negative,
        _river_shrinks,
    )
    found = [
        f"plant {plants.ids[i]} ({plants.names[i]}): {why}" for check in checks for i, why in check(problem)
    ]
    if problem.grid is None and not any(problem.cost):
        found.append("both cost coefficients are 0, so every feasible schedule is optimal")
    return [*found, *monthly_doubts(problem)]


def _head_not_positive(problem: Problem) -> Doubts:
    plants = problem.plants
    full = plants.discharge_max_m3s
    head = production.net_head_m(plants.curves, _storages_hm3(problem), full, full).min(axis=0)
    for i in np.flatnonzero((head <= 0) & (full > 0)).tolist():
        yield i, f"net head is not positive: it gets down to {head[i]:.4g} m at maximum discharge"


def _forebay_falls(problem: Problem) -> Doubts:
    storage = _storages_hm3(problem)
    for i, peak, drop in _falls(production.level(problem.plants.curves.forebay, storage)):
        yield i, f"the forebay curve falls by {drop:.3g} m as storage rises from {storage[peak, i]:.6g} hm³"


def _tailrace_turns_over(problem: Problem) -> Doubts:
    curves = problem.plants.curves
    flow = _releases_m3s(problem)
    held = curves.tailrace_max_flow_m3s
    rewarded = set()
    for i, peak, drop in _falls(production.level(curves.tailrace, np.minimum(flow, held))):
        rewarded.add(i)
        yield (
            i,
            f"the tailrace curve turns over: it falls by {drop:.3g} m from {flow[peak, i]:.6g} m³/s, so more "
            "release gives more head; correct it, or set tailrace_max_flow_m3s",
        )
    for i, peak, _ in _falls(production.level(curves.tailrace, flow)):
        if i not in rewarded:
            yield (
                i,
                f"the tailrace curve turns over near {flow[peak, i]:.0f} m³/s and flows reach "
                f"{flow[-1, i]:.0f} m³/s; the level is held constant beyond {held[i]:.0f} m³/s",
            )


def _tailrace_drowns(problem: Problem) -> Doubts:
    plants, flow = problem.plants, _releases_m3s(problem)
    full = plants.discharge_max_m3s
    gain = production.marginal_head_m(plants.curves, plants.storage_max_hm3, np.minimum(flow, full), flow)
    for i in np.flatnonzero((gain[0] > 0) & (gain < 0).any(axis=0) & (full > 0)).tolist():
        yield (
            i,
            f"from a release of {flow[(gain[:, i] < 0).argmax(), i]:.6g} m³/s, more discharge generates "
            "less; if the tailrace curve was not made for such flows, set tailrace_max_flow_m3s",
        )


def _output_off_capacity(problem: Problem) -> Doubts:
    plants = problem.plants
    full, capacity = plants.discharge_max_m3s, plants.capacity_mw
    output = production.generation_mw(plants.curves, plants.storage_max_hm3, full, full)
    far = (output > _CAPACITY_FACTOR * capacity) | (output < capacity / _CAPACITY_FACTOR)
    for i in np.flatnonzero(far).tolist():
        yield (
            i,
            f"full output is {output[i]:.6g} MW, far from capacity_mw {capacity[i]:.6g}; is a unit wrong?",
        )


def _flow_negative(problem: Problem) -> Doubts:
    flow, dates = _natural_record_m3s(problem), problem.case.inflow_m3s.dates
    for i in np.flatnonzero(flow.min(axis=0) < -1e-6).tolist():
        month = flow[:, i].argmin()
        yield i, f"natural flow is {flow[month, i]:.6g} m³/s in {dates[month]}; is that a code for no data?"


def _river_shrinks(problem: Problem) -> Doubts:
    """Incremental flows that are read as natural make most rivers shrink. A diversion does so at a few."""
    gain, below = problem.case.inflow_m3s.values.mean(axis=0), problem.plants.downstream
    shrinking = np.flatnonzero(
        gain < -LOSS_SHARE * np.abs(_natural_record_m3s(problem)).mean(axis=0)
    ).tolist()
    common = len(shrinking) >= _COMMON_SHARE * len(set(below[below >= 0]))
    cause = "; is inflow_kind right?" if common else ", as below a diversion or at an artificial gauge"
    for i in shrinking:
        yield i, f"mean flow is {-gain[i]:.6g} m³/s less than arrives from upstream{cause}"


def _releases_m3s(problem: Problem) -> production.Array:
    return _SAMPLES * np.maximum(problem.plants.discharge_max_m3s, _natural_record_m3s(problem).max(axis=0))


def _storages_hm3(problem: Problem) -> production.Array:
    return problem.plants.storage_at(_SAMPLES)


def _natural_record_m3s(problem: Problem) -> production.Array:
    return problem.plants.natural(problem.case.inflow_m3s.values)


def _falls(level_m: production.Array) -> Iterator[tuple[int, int, float]]:
    """Each plant whose level falls noticeably: its position, the sample it falls from, and the drop."""
    drop = np.maximum.accumulate(level_m) - level_m
    for i in np.flatnonzero(drop.max(axis=0) > _NOTICEABLE_M).tolist():
        lowest = drop[:, i].argmax()
        yield i, int(level_m[:lowest, i].argmax()), float(drop[lowest, i])
