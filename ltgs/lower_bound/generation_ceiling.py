"""Step 2: a ceiling on a chain's generation, linear in its forebay level and piecewise in its release."""

from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from ltgs.lower_bound.chains import Chain
from ltgs.model.problem import Problem
from ltgs.model.production import Array, Curves, level

_PIECES = 256  # of the storage range, to enclose the forebay curve
_LEVEL_ROUNDING = 64 * 2.0**-53  # of the sum of a polynomial's absolute terms; docs/bound.md derives it


class Output(NamedTuple):
    """The chain generates at most `low` + `share`·(`high` - `low`) MW, each interpolated between the `z`."""

    z: Array  # (months, nodes), ascending
    low: Array  # at the lowest forebay level
    high: Array  # at the highest; not below `low`
    scaled_forebay: Array  # a polynomial in the storage, which is within 0 and 1
    bend: float  # no less than the size of its second derivative

    def share(self, mean_storage_hm3: Array) -> Array:
        return level(self.scaled_forebay, mean_storage_hm3)


def output_of(problem: Problem, chain: Chain, count: int) -> Output:
    """With about `count` nodes a month."""
    z, (head, *others) = nodes(problem, chain, count), chain.plants
    storage = np.linspace(chain.x[0].min(), chain.x[1].max(), _PIECES + 1)
    forebay = problem.plants.curves.forebay[:, head]
    bend = max(_most(sign * polyder(forebay, 2), storage[:-1], storage[1:]).max() for sign in (1, -1))
    levels, overshoot = level(forebay, storage), interpolation_error(bend, storage[1] - storage[0])
    lowest, highest = levels.min() - overshoot, levels.max() + overshoot
    fixed = level(problem.plants.curves.forebay, problem.plants.storage_max_hm3)
    rest = sum(_ceiling_mw(problem, plant, fixed[plant], z) for plant in others)
    low, high = (_ceiling_mw(problem, head, level_m, z) + rest for level_m in (lowest, highest))
    span = highest - lowest or 1.0
    return Output(z, low, np.maximum(low, high), (forebay - np.eye(5)[0] * lowest) / span, bend / span)


def nodes(problem: Problem, chain: Chain, count: int) -> Array:
    """Values of z by month: every kink, then many while a turbine has room, and a few beyond."""
    natural, (least, most) = problem.natural_inflow_m3s[:, chain.plants], chain.z[:, :, None]
    full = np.clip(problem.bounds.discharge_max_m3s[:, chain.plants] - natural, least, most)
    held = np.clip(problem.plants.curves.tailrace_max_flow_m3s[chain.plants] - natural, least, most)
    top = full.max(axis=1, keepdims=True)
    turbining = least + (top - least) * np.linspace(0, 1, count - count // 4, endpoint=False)
    spilling = most - (most - top) * (1 - np.linspace(0, 1, count // 4 + 1)[1:] ** 2)
    return np.sort(np.hstack([full, held, turbining, spilling]))


def interpolation_error(bend: Array | float, width: Array | float) -> Array:
    """How far a function can rise above its chord, if its second derivative is at least -`bend`."""
    return np.maximum(bend, 0) * width**2 / 8


def _ceiling_mw(problem: Problem, plant: int, forebay_m: float, z: Array) -> Array:
    """At each node, so that no discharge generates more than the line between two nodes."""
    curves = Curves(*(field[..., plant] for field in problem.plants.curves))
    q_min, q_max = (limit[:, [plant]] for limit in problem.bounds[2:4])
    kept, held = 1 - curves.head_loss_fraction, curves.tailrace_max_flow_m3s
    u = problem.natural_inflow_m3s[:, [plant]] + z

    def best_mw(tailrace_m: Array, release_m3s: Array) -> Array:
        """Over the discharges allowed. k·q·(head - loss·q²) is concave in q."""
        head, loss = (forebay_m - tailrace_m) * kept - curves.head_loss_m, curves.head_loss_quadratic
        ideal = np.sqrt(np.maximum(head, 0) / (3 * loss)) if loss else np.where(head > 0, np.inf, 0)
        q = np.maximum(np.minimum(ideal, np.minimum(release_m3s, q_max)), q_min)
        return curves.k * q * (head - loss * q**2)

    left, right = u[:, :-1], u[:, 1:]
    ends = np.minimum(left, held), np.minimum(right, held)
    rise, curl = (
        kept * (left < held) * np.maximum(_most(polyder(curves.tailrace, n), *ends), 0) for n in (1, 2)
    )
    q = np.minimum(right, q_max)
    bend = curves.k * (q * curl + (left < q_max) * (2 * rise + 6 * curves.head_loss_quadratic * q))
    at_nodes = best_mw(level(curves.tailrace, np.minimum(u, held)), u)
    # Where a tailrace runs away, the best head of the whole segment gives a smaller error.
    crude = best_mw(-_most(-curves.tailrace, *ends), right) - np.minimum(at_nodes[:, :-1], at_nodes[:, 1:])
    error = np.minimum(interpolation_error(bend, right - left), crude)
    # The evaluator's head may exceed the one computed here by the rounding errors of both curves.
    head_error = _level_error_m(curves.forebay, problem.plants.storage_max_hm3[plant])
    head_error = head_error + _level_error_m(curves.tailrace, ends[1])
    error = np.pad(error + curves.k * kept * q * head_error, ((0, 0), (1, 1)))
    return at_nodes + np.maximum(error[:, :-1], error[:, 1:])


def _level_error_m(coefficients: Array, largest: Array) -> Array:
    """Bound the rounding errors of the proof and the evaluator in a level, for arguments up to `largest`.

    The error follows the size of the polynomial's terms, which is far above the level's if they cancel.
    """
    return _LEVEL_ROUNDING * level(np.abs(coefficients), np.abs(largest))


def _most(coefficients: Array, left: Array, right: Array) -> Array:
    """No less than a polynomial's maximum on each interval, by its Taylor series about the middle."""
    middle, radius = (left + right) / 2, (right - left) / 2
    terms = [polyval(middle, polyder(coefficients, n)) / factorial(n) for n in range(len(coefficients))]
    return terms[0] + sum(np.abs(term) * radius**n for n, term in enumerate(terms[1:], 1))
