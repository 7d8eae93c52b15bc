"""What the vector layer `ltgs._jit` gains over Numba's plain `njit`, on step 3 of `newton`'s iteration.

The layer compiles each formula so that it computes eight months at a time, with SIMD instructions.

Step 3 eliminates the discharges from the Newton matrix; docs/algorithm.md derives it and defines the symbols.
It is written here a second time, for NumPy arrays and plain `njit`, in the fastest form that we found.
Numba's compiler, LLVM, may reorder the arithmetic, and each inner loop runs along contiguous rows without a
branch, so that LLVM can vectorize it.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numba
import numpy as np

import ltgs
from bench.page import Row, publish, section
from ltgs.experiments.repeated_timing import interleave
from ltgs.solvers.newton import start
from ltgs.solvers.newton.loading import indexed_plants, new_workspace
from ltgs.solvers.newton.steps.linearization import accept_trial
from ltgs.solvers.newton.supply.quadratic_cost import SUPPLY
from ltgs.solvers.newton.workspace import Workspace

CALLS = 200  # the calls in one timing
THETA = 0.5  # θ, the factor by which `newton` scales the indefinite terms of its matrix
# The arrays of `work.system` that step 3 writes, in the order of the arguments of `_plain_condense`.
OUTPUTS = (
    *("supply_slope", "rho", "inverse_Q", "dq_du", "dv_du", "dq_dr"),
    *("M_uu_below", "M_ru", "M_rr", "G_u_below", "G_open", "G_close"),
)


def run(out: Path, quick: bool) -> str:
    rounds = 3 if quick else 100
    rows = [_time_both(case, rounds) for case in (("furnas",) if quick else ("furnas", "grande", "brazil"))]
    method = (
        f"One call from Python of step 3 (`condense`), at the first iterate of the dry period: the median of "
        f"{rounds} turns of {CALLS} calls each. The plain version is the same algebra on NumPy arrays, with "
        "`fastmath` and inner loops that LLVM can vectorize. It is called without Numba's type dispatch, and "
        "leaves out the optional constraints. Both give the same numbers. Other steps were not compared."
    )
    return publish(out, "vectors", quick, [section("The vector layer against plain njit", method, rows)])


def _time_both(case: str, rounds: int) -> Row:
    """Time the two versions of step 3, and check that they give the same numbers."""
    work = _first_iterate(ltgs.load(case, "dry"))
    results = tuple(_copy(work, getattr(work.system, name)) for name in OUTPUTS)
    arguments = (*_inputs(work), *results, THETA)
    plain = _plain_condense.compile(tuple(numba.typeof(argument) for argument in arguments))
    calls = {"layer": partial(SUPPLY.condense, work, THETA), "plain": partial(plain, *arguments)}
    timed = interleave({name: partial(_repeat, call) for name, call in calls.items()}, rounds)
    for name, result in zip(OUTPUTS, results, strict=True):
        np.testing.assert_allclose(result, _copy(work, getattr(work.system, name)), 1e-8, err_msg=name)
    layer_us, plain_us = (1e6 * median(turn.seconds for turn in turns) / CALLS for turns in timed.values())
    times = {"vector layer, µs": layer_us, "plain njit, µs": plain_us}
    return {"case": case, **times, "plain / layer": plain_us / layer_us}


def _repeat(call: Callable[[], None]) -> None:
    for _ in range(CALLS):
        call()


def _first_iterate(problem: ltgs.Problem) -> Workspace:
    plants = indexed_plants(problem.plants)
    work = new_workspace(problem, plants)
    start.place(work, SUPPLY, plants.reservoir_positions, next(start.sequence(problem, None)))
    accept_trial(work, 0.0, 0.0, 0.0)
    SUPPLY.linearize(work)
    return work


def _copy(work: Workspace, array: Any) -> Any:
    """Return a copy in which the last month is repeated, to pad the months to a whole number of vectors.

    LLVM then needs no scalar loop for the months that would be left over.
    """
    return array[..., np.minimum(np.arange(work.padded_stages), work.stages - 1)].copy()


def _inputs(work: Workspace) -> tuple[Any, ...]:
    """Return the arguments of `_plain_condense` that it only reads."""
    h = work.linearization
    monthly = (work.iterate.z, work.iterate.inverse_s, work.data.rate, h.h_q, h.h_u, h.h_qq, h.h_qu, h.h_uu)
    arrays = (_copy(work, array) for array in (*monthly, h.h_r, h.h_rq, h.h_rr))
    rows = (work.q_lower, work.q_upper, work.spill, work.quadratic.lower, work.surplus)
    return rows, work.data.cost[0], work.data.below, work.data.reservoir, *arrays


@numba.njit(fastmath=True, error_model="numpy")
def _plain_condense(  # type: ignore[no-untyped-def]
    rows, a, below, reservoir, z, inverse_s, rate, h_q, h_u, h_qq, h_qu, h_uu, h_r, h_rq, h_rr,
    supply_slope, rho, inverse_Q, dq_du, dv_du, dq_dr, M_uu_below, M_ru, M_rr, G_u_below, G_open, G_close,
    theta,
):  # fmt: skip
    """Do what `quadratic_cost.condense` does, in its symbols. The months are the last axis of each array."""
    q_lower, q_upper, spill, g, e = rows  # where each kind of inequality starts in `z` and `inverse_s`
    months, price = len(rate), z[e]
    for t in range(months):
        supply_slope[0, t] = 1 / (z[e, t] * inverse_s[e, t]) + 1 / (2 * a + z[g, t] * inverse_s[g, t])
    for i in range(len(below) - 1, -1, -1):  # from downstream to upstream
        # j is the plant's number as a reservoir, or -1 if it has no storage. k is the next plant downstream.
        j, k, lower, upper, v = reservoir[i], below[i], q_lower + i, q_upper + i, spill + i
        for t in range(months):
            w_v, coupling = z[v, t] * inverse_s[v, t], -price[t] * h_qu[i, t]
            c_rest, M_uu = theta * coupling, -price[t] * h_uu[i, t]
            Q_rest = z[lower, t] * inverse_s[lower, t] + z[upper, t] * inverse_s[upper, t]
            Q_rest += 2 * (1 - theta) * max(coupling, 0.0) - max(price[t], 0.0) * h_qq[i, t]
            inverse_Q[i, t] = inverse = 1 / (Q_rest + w_v)
            dq_du[i, t], dv_du[i, t] = (w_v - c_rest) * inverse, (Q_rest + c_rest) * inverse
            M_uu_below[i, t] = max(M_uu, theta * M_uu) + (w_v * (Q_rest + 2 * c_rest) - c_rest**2) * inverse
        for t in range(months):
            M_uu_below[i, t] = M_uu_below[k, t] + M_uu_below[i, t] * rate[t] * rate[t]
        for t in range(months):
            G_u_below[i, t] = G_u_below[k, t] + h_u[i, t] + dq_du[i, t] * h_q[i, t]
            supply_slope[0, t] += h_q[i, t] * h_q[i, t] * inverse_Q[i, t]
        for t in range(months if j >= 0 else 0):  # for reservoirs only
            c_r, curvature = -theta * price[t] * h_rq[j, t], -price[t] * h_rr[j, t]
            dq_dr[j, t] = slope = -c_r * inverse_Q[i, t]
            M_ru[j, t] = c_r * dq_du[i, t] * rate[t]
            M_rr[j, t] = max(curvature, theta * curvature) + c_r * slope
            by_head, by_release = (h_r[j, t] + slope * h_q[i, t]) / 2, G_u_below[i, t] * rate[t]
            G_open[j, t], G_close[j, t] = by_head + by_release, by_head - by_release
    for t in range(months):
        rho[0, t] = 1 / supply_slope[0, t]
