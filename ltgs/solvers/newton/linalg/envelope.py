"""The storage of the block Cholesky factor, which keeps only its *envelope*: the entries that can be nonzero.

Stage t has the upper triangular factor U of its diagonal block, and W = U⁻ᵀB, where B is the block of K that
joins it to its parent. Both are cut into *strips* of eight columns, and a strip stores only the rows of
its envelope. See "Factorization" in docs/algorithm.md.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ltgs._jit import LANES, TILE_ROWS, Batched, Integers, Record, Size, Strips, inlined, round_up
from ltgs.solvers.newton.state.river_index import Index, RiverIndex

# Factoring the basins separately needs K alone to be definite, so it has to be this many times faster.
_LEAST_GAIN = 3
_OVERHEAD_FLOPS = 1e7  # what factoring them separately costs at the least


class Factor(Record):
    stages = Size()
    terms_per_stage = Size()  # the terms ρGGᵀ: one for each area with hydro plants
    terms = Size()  # those of all stages. Stage t's begin at t * terms_per_stage.
    has_terms = Size()  # 1 if those terms are added to the blocks, and 0 if woodbury.py deals with them
    strips = Size()
    width = Size()  # the reservoirs, padded to whole strips
    height = Size()  # the reservoirs, padded to whole tiles
    U_rows = Size()  # how many of `rows` one stage's U takes
    stage_rows = Size()  # how many its U and W take
    all_rows = Size()
    confluence_count = Size()

    confluences = Integers("confluence_count", 4)  # as in `RiverIndex`
    # Strip c of U stores its rows from U_top[c] to the diagonal, and strip c of W those from W_top[c] to
    # before W_end[c]. Row k of stage t's strip c is rows[first_row(t) + U_at[c] + k], and likewise for W.
    U_top = Integers("strips")
    U_at = Integers("strips")
    W_top = Integers("strips")
    W_end = Integers("strips")
    W_at = Integers("strips")

    rows = Strips("all_rows")  # each diagonal entry of U is stored as its reciprocal
    gamma_open = Batched("terms", "width")  # γ_open = √ρ G_open
    gamma_close = Batched("terms", "width")  # γ_close = √ρ G_close
    a = Batched("terms", "width")  # U⁻ᵀγ_close
    x = Batched("stages", "width")  # the vector of a substitution


@inlined
def first_row(factor: Factor, t: int) -> int:
    """Return where stage t begins in `rows`. The last stage is first, so the factorization reads forwards."""
    return (factor.stages - 1 - t) * factor.stage_rows


class FactorScratch(Record):
    """Temporary storage for a factorization or a substitution. Each thread has its own."""

    width = Size()
    confluence_count = Size()
    entry_count = Size()  # confluence_count + height

    # The distinct entries of K and B in the batch of stages being factored, with a column for each stage.
    # There is a row for each confluence, and then one for each reservoir's diagonal entry.
    batch_K = Strips("entry_count")
    batch_B = Strips("entry_count")
    batch_B_transposed = Strips("confluence_count")

    m = Batched(1, "width")
    sums = Strips("width")


class Envelope(NamedTuple):
    """The shape of a `Factor`, which depends only on the rivers and the number of stages."""

    by_basin: bool  # whether the basins are factored separately, as woodbury.py does
    sizes: dict[str, int]
    index_arrays: dict[str, Index]
    flops: float  # of one factorization

    @property
    def bytes(self) -> int:
        """The size of U and W, which take nearly all of the factor's memory."""
        return 8 * LANES * self.sizes["all_rows"]


@lru_cache(maxsize=64)
def envelope_of(rivers: RiverIndex, stages: int, by_basin: bool | None = None) -> Envelope:
    """If `by_basin` is None, the form is chosen by its number of operations."""
    starts = np.array(rivers.basin_starts)
    if by_basin is None:
        apart, together = max(_flops(starts, stages, True), _OVERHEAD_FLOPS), _flops(starts, stages, False)
        by_basin = _LEAST_GAIN * apart < together
    reservoirs = rivers.basin_starts[-1]
    first_column, height = np.arange(0, reservoirs, LANES), round_up(reservoirs, TILE_ROWS)
    # The rows of the basins that each strip's columns belong to, widened to whole tiles.
    basin_top = starts[starts.searchsorted(first_column, "right") - 1]
    basin_end = starts[starts.searchsorted(np.minimum(first_column + LANES, reservoirs))]
    basin_top, basin_end = basin_top - basin_top % TILE_ROWS, round_up(basin_end, TILE_ROWS)
    # B is zero between basins and U⁻ᵀ is lower triangular, so W is zero above each column's own basin.
    U_top = basin_top if by_basin else np.zeros_like(first_column)
    W_end = basin_end if by_basin else np.full_like(first_column, height)
    tops, ends = np.r_[U_top, basin_top], np.r_[first_column + LANES, W_end]
    U_at, W_at = np.split(np.cumsum(ends - tops) - ends, 2)
    stage_rows = int((ends - tops).sum())
    sizes = {
        "stages": stages,
        "has_terms": int(not by_basin),
        "strips": len(first_column),
        "width": LANES * len(first_column),
        "height": height,
        "U_rows": int((first_column + LANES - U_top).sum()),
        "stage_rows": stage_rows,
        "all_rows": stages * stage_rows,
        "confluence_count": len(rivers.confluences),
    }
    arrays = {"U_top": U_top, "U_at": U_at, "W_top": basin_top, "W_end": W_end, "W_at": W_at}
    arrays["confluences"] = rivers.confluences
    return Envelope(by_basin, sizes, arrays, _flops(starts, stages, by_basin))


def allocate(envelope: Envelope, terms_per_stage: int) -> Factor:
    """Return an empty factor."""
    terms = terms_per_stage * envelope.sizes["stages"]
    factor = Factor(terms_per_stage=terms_per_stage, terms=terms, **envelope.sizes)
    for name, array in envelope.index_arrays.items():
        setattr(factor, name, array)
    return factor


def scratch_for(factor: Factor) -> FactorScratch:
    count = factor.confluence_count
    return FactorScratch(width=factor.width, confluence_count=count, entry_count=count + factor.height)


def _flops(basin_starts: Index, stages: int, by_basin: bool) -> float:
    """Return the floating-point operations of computing U, W and WᵀW in all stages, without the padding."""
    reservoirs, basin_sizes = float(basin_starts[-1]), np.diff(basin_starts)
    if by_basin:
        woodbury = 1.5 * stages**2 * (basin_sizes**2).sum() + (reservoirs + 1) * stages**3 / 3
        return float(7 / 3 * stages * (basin_sizes**3).sum() + woodbury)
    U_height = np.arange(1, reservoirs + 1)  # of each column
    W_height = reservoirs - np.repeat(basin_starts[:-1], basin_sizes)
    return float(stages * (U_height**2 + W_height**2 + 2 * U_height * W_height).sum())
