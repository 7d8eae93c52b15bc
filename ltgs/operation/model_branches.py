"""Branches of a scenario tree that are drawn from the inflow model, with variance reduction.

The model (`conditional_model`) turns standard normal shocks into natural flows. The inflow energy is the
sum of the plants' natural flows, each times its plant's productivity. See docs/trees.md.
"""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from ltgs.model.case import Series
from ltgs.model.problem import Problem
from ltgs.model.production import Array
from ltgs.model.stored_energy import mean_productivity
from ltgs.operation.conditional_model import ConditionalModel
from ltgs.operation.inflow_model import Autoregression, LognormalMoments, calendar
from ltgs.operation.tree_layout import Split

log = logging.getLogger(__name__)

_STRATIFIED_MONTHS = (48, 24, 12, 6, 3, 1)  # the inflow energy of each number of coming months is stratified
# The coefficient of variation and the lag-one correlation of a record that is too short to give its own.
_ASSUMED_VARIATION, _ASSUMED_CORRELATION = 0.3, 0.7


class ModelBranches:
    """Draws from the `model` of a record of natural flows, or from an assumed one if that is None."""

    def __init__(self, record: Series, model: Autoregression | None) -> None:
        self._model = ConditionalModel(model.lognormal_moments() if model else _assumed_moments(record))

    def draw(
        self, problem: Problem, splits: Sequence[Split], random: np.random.Generator
    ) -> Iterator[tuple[Array, Array]]:
        """Yield the branches of each split, as `tree_layout.assemble_tree` takes them."""
        month, productivity = calendar(problem.start, problem.months), mean_productivity(problem.plants)
        anomaly = self._model.anomaly(month[0], problem.natural_inflow_m3s[:1])
        for first, end, count in splits:
            coming = np.arange(problem.months - first) < np.array(_STRATIFIED_MONTHS)[:, None]
            gradients = self._model.gradients(month[first:], coming[:, :, None] * productivity)
            parents, directions = len(anomaly), gradients[:, : end - first].reshape(len(coming), -1)
            shocks = stratified_shocks(parents, count, directions, random)
            shocks = shocks.reshape(parents * count, end - first, -1)
            flows, anomaly = self._model.follow(anomaly.repeat(count, axis=0), month[first:end], shocks)
            yield flows, np.full(len(flows), 1 / count)


def stratified_shocks(groups: int, count: int, directions: Array, random: np.random.Generator) -> Array:
    """Return independent groups of `count` vectors, in the shape (groups, count, size).

    A vector picked at random from a group is standard normal, so a group's mean of any function is unbiased.
    The `directions` (any number, size) are made orthogonal in turn. Along each, a group has one vector in
    each of `count` equally likely strata (a Latin hypercube), and it is sorted along the first. What is left
    of the vectors, across the directions, comes in antithetic pairs: opposite in neighbouring vectors.
    """
    basis = _orthonormal(directions)
    rest = random.standard_normal((groups, (count + 1) // 2, directions.shape[1])).repeat(2, axis=1)[
        :, :count
    ]
    rest[:, 1::2] *= -1
    strata = np.tile(np.arange(count)[:, None], (groups, 1, len(basis)))
    strata[:, :, 1:] = random.permuted(strata[:, :, 1:], axis=1)
    along = ndtri(np.clip((strata + random.random(strata.shape)) / count, 1e-12, 1 - 1e-12))
    return rest + (along - rest @ basis.T) @ basis


def _orthonormal(directions: Array) -> Array:
    """Return the rows that the Gram-Schmidt process gives, without those that depend on earlier ones."""
    basis = directions[:0]
    for direction in directions:
        new = direction - basis @ direction @ basis
        if np.linalg.norm(new) > 1e-4 * np.linalg.norm(direction):
            basis = np.vstack([basis, new / np.linalg.norm(new)])
    return basis


def _assumed_moments(record: Series) -> LognormalMoments:
    """Return moments with the record's monthly means, by which the flows of all plants vary together."""
    log.warning(
        "warning: %s: the record is too short to fit the inflow model, which needs over three years; the "
        "branches are drawn around its monthly means, with an assumed standard deviation of %.0f%% and a "
        "lag-one correlation of %g. Give a longer record, or a tree of your own",
        *(record.source, 100 * _ASSUMED_VARIATION, _ASSUMED_CORRELATION),
    )
    flows, month = record.values, calendar(record.start, len(record.values))
    mean = np.array([(flows[month == m] if m in month else flows).mean(axis=0) for m in range(12)])
    varies = (mean > 0) & ~(np.isclose(flows, flows[0]).all(axis=0) & (len(flows) > 1))
    variance = np.log1p(_ASSUMED_VARIATION**2)
    covariance = variance * varies[:, :, None] * varies[:, None]
    lag = _ASSUMED_CORRELATION * variance * varies[:, :, None] * np.roll(varies, 1, axis=0)[:, None]
    return LognormalMoments(np.minimum(mean, 0), np.maximum(mean, 0), covariance, lag)
