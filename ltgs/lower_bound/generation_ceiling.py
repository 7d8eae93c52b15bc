"""Step 2 of the lower bound (docs/bound.md): a simple function that is never below a chain's generation.

A chain (see `chains`) is a plant and the run-of-river plants below it, and z is its release in m³/s above
the natural flow. The ceiling is piecewise linear in z, between values called nodes. It is linear in the
relative level: the first plant's forebay level, scaled to run from 0 at its lowest to 1 at its highest.

The errors of interpolation are bounded by the chord rule: a function whose second derivative is at least -K
rises at most K·width²/8 above a chord of that width. K is called `curvature` here.
"""

from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from ltgs.lower_bound.chains import Chain
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Curves, level

_STORAGE_INTERVALS = 256  # the storage range is cut into this many, to bound the forebay level on each
_LEVEL_ROUNDING = 64 * 2.0**-53  # relative to a polynomial's absolute terms; docs/bound.md derives it


class GenerationCeiling(NamedTuple):
    """The chain generates at most `low` + `relative_level` · (`high` - `low`) MW, interpolated along `z`."""

    z: Array  # (months, nodes), ascending in each month
    low: Array  # (months, nodes): the ceiling at the lowest forebay level
    high: Array  # (months, nodes): the ceiling at the highest level, which is never below `low`
    scaled_forebay: Array  # (5,): the relative level, as a polynomial in the storage
    curvature: float  # an upper bound on the absolute second derivative of that polynomial

    def relative_level(self, mean_storage_hm3: Array) -> Array:
        return level(self.scaled_forebay, mean_storage_hm3)


def ceiling_of(problem: Problem, chain: Chain, node_count: int) -> GenerationCeiling:
    """Return the ceiling on a chain's generation, with about `node_count` nodes in each month."""
    first, others = chain.plants[0], chain.plants[1:]
    z = release_nodes(problem, chain, node_count)

    storage = np.linspace(chain.storage[0].min(), chain.storage[1].max(), _STORAGE_INTERVALS + 1)
    forebay = problem.plants.curves.forebay[:, first]
    curvature = max(
        _polynomial_ceiling(sign * polyder(forebay, 2), storage[:-1], storage[1:]).max() for sign in (1, -1)
    )
    levels, overshoot = level(forebay, storage), chord_error(curvature, storage[1] - storage[0])
    lowest, highest = levels.min() - overshoot, levels.max() + overshoot
    span = highest - lowest or 1.0
    scaled_forebay = (forebay - np.array([lowest, 0, 0, 0, 0])) / span

    # The other plants are run-of-river, so their forebay levels are fixed.
    fixed_level = level(problem.plants.curves.forebay, problem.plants.storage_max_hm3)
    others_mw = sum(_plant_ceiling_mw(problem, plant, fixed_level[plant], z) for plant in others)
    low = _plant_ceiling_mw(problem, first, lowest, z) + others_mw
    high = _plant_ceiling_mw(problem, first, highest, z) + others_mw
    return GenerationCeiling(z, low, np.maximum(low, high), scaled_forebay, curvature / span)


def release_nodes(problem: Problem, chain: Chain, count: int) -> Array:
    """Return ascending values of z that cover the chain's range of z: (months, `count` + 2 · plants).

    Each plant's generation has two kinks, and both are nodes: where its turbines are full, and where its
    tailrace stops rising. Three quarters of the other nodes lie below the z that fills every turbine.
    """
    natural = problem.natural_inflow_m3s[:, chain.plants]
    z_min, z_max = chain.z[:, :, None]
    turbines_full = np.clip(problem.bounds.discharge_max_m3s[:, chain.plants] - natural, z_min, z_max)
    tailrace_flat = np.clip(problem.plants.curves.tailrace_max_flow_m3s[chain.plants] - natural, z_min, z_max)
    all_full = turbines_full.max(axis=1, keepdims=True)
    turbining = z_min + (all_full - z_min) * np.linspace(0, 1, count - count // 4, endpoint=False)
    spilling = z_max - (z_max - all_full) * (1 - np.linspace(0, 1, count // 4 + 1)[1:] ** 2)
    return np.sort(np.hstack([turbines_full, tailrace_flat, turbining, spilling]))


def chord_error(curvature: Array | float, width: Array | float) -> Array:
    """Return how far a function can rise above its chord, if its second derivative is ≥ -`curvature`."""
    return np.maximum(curvature, 0) * width**2 / 8


def _plant_ceiling_mw(problem: Problem, plant: int, forebay_m: float, z: Array) -> Array:
    """Return values at the nodes `z` (months, nodes) whose interpolation bounds one plant's generation.

    Each value is the best generation at its node, plus the larger error of the two segments beside it.
    q is the discharge, u is the release, and the tailrace level is constant above the release `u_flat`.
    """
    curves = Curves(*(field[..., plant] for field in problem.plants.curves))
    q_min, q_max = problem.bounds.discharge_min_m3s[:, [plant]], problem.bounds.discharge_max_m3s[:, [plant]]
    net_fraction, u_flat = 1 - curves.head_loss_fraction, curves.tailrace_max_flow_m3s
    u = problem.natural_inflow_m3s[:, [plant]] + z

    def best_mw(tailrace_m: Array, release_m3s: Array) -> Array:
        """Maximize k·q·(head - loss·q²), which is concave in q, over the allowed discharges."""
        head, loss = (forebay_m - tailrace_m) * net_fraction - curves.head_loss_m, curves.head_loss_quadratic
        q_ideal = np.sqrt(np.maximum(head, 0) / (3 * loss)) if loss else np.where(head > 0, np.inf, 0)
        q = np.maximum(np.minimum(q_ideal, np.minimum(release_m3s, q_max)), q_min)
        return curves.k * q * (head - loss * q**2)

    at_nodes = best_mw(level(curves.tailrace, np.minimum(u, u_flat)), u)

    # The chord rule on each segment, from upper bounds on the tailrace's first two derivatives.
    left, right = u[:, :-1], u[:, 1:]
    ends = np.minimum(left, u_flat), np.minimum(right, u_flat)
    tailrace_weight = np.where(left < u_flat, net_fraction, 0.0)
    slope = tailrace_weight * np.maximum(_polynomial_ceiling(polyder(curves.tailrace, 1), *ends), 0)
    bend = tailrace_weight * np.maximum(_polynomial_ceiling(polyder(curves.tailrace, 2), *ends), 0)
    q = np.minimum(right, q_max)
    # Until the turbines are full, q rises with u, which adds to the curvature.
    from_rising_q = np.where(left < q_max, 2 * slope + 6 * curves.head_loss_quadratic * q, 0.0)
    chord_bound = chord_error(curves.k * (q * bend + from_rising_q), right - left)

    # Where the tailrace is very steep, its lowest level on the whole segment gives a smaller error.
    lowest_tailrace = -_polynomial_ceiling(-curves.tailrace, *ends)
    flat_bound = best_mw(lowest_tailrace, right) - np.minimum(at_nodes[:, :-1], at_nodes[:, 1:])
    error = np.minimum(chord_bound, flat_bound)

    # The evaluator's head may exceed the one computed here by the rounding errors of both curves.
    head_error = _level_error_m(curves.forebay, problem.plants.storage_max_hm3[plant])
    head_error = head_error + _level_error_m(curves.tailrace, ends[1])
    error = np.pad(error + curves.k * net_fraction * q * head_error, ((0, 0), (1, 1)))
    return at_nodes + np.maximum(error[:, :-1], error[:, 1:])


def _level_error_m(coefficients: Array, largest: Array) -> Array:
    """Bound the rounding errors of the proof and the evaluator in a level, for arguments up to `largest`.

    The error follows the size of the polynomial's terms, which are far larger than the level if they cancel.
    """
    return _LEVEL_ROUNDING * level(np.abs(coefficients), np.abs(largest))


def _polynomial_ceiling(coefficients: Array, left: Array, right: Array) -> Array:
    """Bound a polynomial from above on each interval [left, right], by its Taylor series about the middle."""
    middle, radius = (left + right) / 2, (right - left) / 2
    terms = [polyval(middle, polyder(coefficients, n)) / factorial(n) for n in range(len(coefficients))]
    return terms[0] + sum(np.abs(term) * radius**n for n, term in enumerate(terms[1:], 1))
