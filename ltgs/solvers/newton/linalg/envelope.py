"""The storage of the block Cholesky factor, which keeps only its *envelope*: the entries that can be nonzero.

Month t has the upper triangular factor U of its diagonal block, and W = U⁻ᵀB, where B is the block of K that
joins it to the next month. Both are cut into *strips* of eight columns, and a strip stores only the rows of
its envelope. See "Factorization" in docs/algorithm.md.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ltgs._jit import LANES, TILE_ROWS, Batched, Integers, Record, Size, Strips, round_up
from ltgs.solvers.newton.state.river_index import Index, RiverIndex

# Factoring the basins separately needs K alone to be definite, so it has to be this many times faster.
_LEAST_GAIN = 3
_OVERHEAD_FLOPS = 1e7  # what factoring them separately costs at the least
_UNCHECKED_BYTES = 1e8  # a factor up to this size is allocated without asking how much memory is free
_MEMORY_SHARE = 0.75  # of the free memory; the rest is left for the workspace and the results


class Factor(Record):
    months = Size()
    terms_per_month = Size()  # the terms ρGGᵀ: one for each area with hydro plants
    terms = Size()  # those of all months. Month t's begin at t * terms_per_month.
    has_terms = Size()  # 1 if those terms are added to the blocks, and 0 if woodbury.py deals with them
    strips = Size()
    width = Size()  # the reservoirs, padded to whole strips
    height = Size()  # the reservoirs, padded to whole tiles
    U_rows = Size()  # how many of `rows` one month's U takes
    month_rows = Size()  # how many its U and W take
    all_rows = Size()
    confluence_count = Size()
    entry_count = Size()  # confluence_count + height

    confluences = Integers("confluence_count", 4)  # as in `RiverIndex`
    # Strip c of U stores its rows from U_top[c] to the diagonal, and strip c of W those from W_top[c] to
    # before W_end[c]. Row k of month t's strip c is rows[t * month_rows + U_at[c] + k], and likewise for W.
    U_top = Integers("strips")
    U_at = Integers("strips")
    W_top = Integers("strips")
    W_end = Integers("strips")
    W_at = Integers("strips")

    rows = Strips("all_rows")  # each diagonal entry of U is stored as its reciprocal
    gamma_open = Batched("terms", "width")  # γ_open = √ρ G_open
    gamma_close = Batched("terms", "width")  # γ_close = √ρ G_close
    a = Batched("terms", "width")  # U⁻ᵀ times the next month's γ_open

    # The distinct entries of K and B in the batch of months being factored, with a column for each month.
    # There is a row for each confluence, and then one for each reservoir's diagonal entry.
    batch_K = Strips("entry_count")
    batch_B = Strips("entry_count")
    batch_B_transposed = Strips("confluence_count")

    scratch_x = Batched("months", "width")
    scratch_m = Batched(1, "width")
    scratch_sums = Strips("width")


class Envelope(NamedTuple):
    """The shape of a `Factor`, which depends only on the rivers and the number of months."""

    by_basin: bool  # whether the basins are factored separately, as woodbury.py does
    sizes: dict[str, int]
    index_arrays: dict[str, Index]
    flops: float  # of one factorization


@lru_cache(maxsize=64)
def envelope_of(rivers: RiverIndex, months: int, by_basin: bool | None = None) -> Envelope:
    """If `by_basin` is None, the form is chosen by its number of operations."""
    starts = np.array(rivers.basin_starts)
    if by_basin is None:
        apart, together = max(_flops(starts, months, True), _OVERHEAD_FLOPS), _flops(starts, months, False)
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
    month_rows = int((ends - tops).sum())
    sizes = {
        "months": months,
        "has_terms": int(not by_basin),
        "strips": len(first_column),
        "width": LANES * len(first_column),
        "height": height,
        "U_rows": int((first_column + LANES - U_top).sum()),
        "month_rows": month_rows,
        "all_rows": months * month_rows,
        "confluence_count": len(rivers.confluences),
        "entry_count": len(rivers.confluences) + height,
    }
    arrays = {"U_top": U_top, "U_at": U_at, "W_top": basin_top, "W_end": W_end, "W_at": W_at}
    arrays["confluences"] = rivers.confluences
    return Envelope(by_basin, sizes, arrays, _flops(starts, months, by_basin))


def allocate(envelope: Envelope, terms_per_month: int) -> Factor:
    """Return an empty factor, or raise `MemoryError` if it would not fit.

    The free memory is checked first, because the system may grant memory that it later cannot supply.
    """
    need = 8 * LANES * envelope.sizes["all_rows"]
    if need > _UNCHECKED_BYTES and need > _MEMORY_SHARE * (free := _available_bytes()):
        raise MemoryError(f"newton's factor needs {need / 1e9:.3g} GB, and {free / 1e9:.3g} GB are free")
    terms = terms_per_month * envelope.sizes["months"]
    factor = Factor(terms_per_month=terms_per_month, terms=terms, **envelope.sizes)
    for name, array in envelope.index_arrays.items():
        setattr(factor, name, array)
    return factor


def _available_bytes() -> float:
    import psutil  # imported here, since only large problems need it

    free, process = psutil.virtual_memory().available, psutil.Process()
    if hasattr(process, "rlimit") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        return min(free, limit - process.memory_info().vms)
    return free


def _flops(basin_starts: Index, months: int, by_basin: bool) -> float:
    """Return the floating-point operations of computing U, W and WᵀW in all months, without the padding."""
    reservoirs, basin_sizes = float(basin_starts[-1]), np.diff(basin_starts)
    if by_basin:
        woodbury = 1.5 * months**2 * (basin_sizes**2).sum() + (reservoirs + 1) * months**3 / 3
        return float(7 / 3 * months * (basin_sizes**3).sum() + woodbury)
    U_height = np.arange(1, reservoirs + 1)  # of each column
    W_height = reservoirs - np.repeat(basin_starts[:-1], basin_sizes)
    return float(months * (U_height**2 + W_height**2 + 2 * U_height * W_height).sum())
