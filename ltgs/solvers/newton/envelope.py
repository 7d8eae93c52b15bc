"""Where the factor is stored, and which of its entries can be other than zero.

Month t has the Cholesky factor U of its diagonal block, and W = U⁻ᵀB, where B is K's block that joins it
to the next month. Both are cut into strips of eight columns, and a strip keeps only the rows that it needs.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ltgs._jit import LANES, ROWS, Integers, Record, Runs, Strips
from ltgs.solvers.newton.river import Index, River

# Splitting by basin asks more of the matrix (K alone must be definite), so it has to save this much work.
_SPLIT_GAIN = 3
_FEW_FLOPS = 1e7  # the overhead of splitting
_SMALL = 1e8  # bytes that are taken without asking what is free
_SHARE = 0.75  # of the free memory: the rest is for the workspace and the results


class Factor(Record):
    months: int
    ranks: int  # the terms ρGGᵀ of a month
    terms: int  # those of all months. Month t's begin at t * ranks.
    strips: int
    size: int  # the reservoirs, padded to whole strips
    height: int  # the reservoirs, padded to whole tiles
    U_rows: int  # of `rows`, in one month
    month_rows: int  # those and W's
    all_rows: int
    meeting_count: int
    entry_count: int
    folded: int  # 1 if the terms ρGGᵀ are in the blocks, 0 if they are left to woodbury.py

    meetings = Integers("meeting_count", 4)  # as in `River`
    # By strip c. U keeps its rows from U_top to the diagonal, and W from W_top to before W_end.
    # Row k of month t is rows[t * month_rows + U_at[c] + k], or likewise with W_at.
    U_top = Integers("strips")
    U_at = Integers("strips")
    W_top = Integers("strips")
    W_end = Integers("strips")
    W_at = Integers("strips")

    rows = Strips("all_rows")  # U's diagonal is stored as its reciprocal
    gamma_open = Runs("terms", "size")  # √ρ G_open
    gamma_close = Runs("terms", "size")
    a = Runs("terms", "size")  # U⁻ᵀ times the next month's gamma_open

    # K's entries over the run of months being factored: a row for each meeting, and then for each reservoir.
    run_K = Strips("entry_count")
    run_B = Strips("entry_count")
    run_B_mirror = Strips("meeting_count")

    # Scratch.
    scratch_x = Runs("months", "size")
    scratch_m = Runs(1, "size")
    scratch_sums = Strips("size")


class Envelope(NamedTuple):
    sizes: dict[str, int]
    tables: dict[str, Index]
    flops: float  # of one factorization


@lru_cache(maxsize=64)
def envelope_of(river: River, months: int, split: bool | None = None) -> Envelope:
    """`split` None picks the cheaper form."""
    edges = np.array(river.basins)
    if split is None:
        split = _SPLIT_GAIN * max(_flops(edges, months, True), _FEW_FLOPS) < _flops(edges, months, False)
    count = river.basins[-1]
    first, height = np.arange(0, count, LANES), count + -count % ROWS
    basin_top = edges[edges.searchsorted(first, "right") - 1] // ROWS * ROWS
    basin_end = -(-edges[edges.searchsorted(np.minimum(first + LANES, count))] // ROWS) * ROWS
    # B is zero between basins and U⁻ᵀ is lower triangular, so W is zero above each column's own basin.
    U_top, W_end = (basin_top, basin_end) if split else (np.zeros_like(first), np.full_like(first, height))
    tops, ends = np.r_[U_top, basin_top], np.r_[first + LANES, W_end]
    U_at, W_at = np.split(np.cumsum(ends - tops) - ends, 2)
    month_rows = int((ends - tops).sum())
    sizes = {"months": months, "strips": len(first), "size": LANES * len(first), "height": height}
    sizes |= {
        "U_rows": int((first + LANES - U_top).sum()),
        "month_rows": month_rows,
        "all_rows": months * month_rows,
    }
    sizes |= {
        "meeting_count": len(river.meetings),
        "entry_count": len(river.meetings) + height,
        "folded": int(not split),
    }
    tables = {"U_top": U_top, "U_at": U_at, "W_top": basin_top, "W_end": W_end, "W_at": W_at}
    return Envelope(sizes, tables | {"meetings": river.meetings}, _flops(edges, months, split))


def allocate(envelope: Envelope, ranks: int) -> Factor:
    """Raises `MemoryError` at once, since the system may grant memory that it cannot supply."""
    need = 8 * LANES * envelope.sizes["all_rows"]
    if need > _SMALL and need > _SHARE * (room := _available_bytes()):
        raise MemoryError(f"newton's factor needs {need / 1e9:.3g} GB, and {room / 1e9:.3g} GB are free")
    factor = Factor(ranks=ranks, terms=ranks * envelope.sizes["months"], **envelope.sizes)
    for name, table in envelope.tables.items():
        setattr(factor, name, table)
    return factor


def _available_bytes() -> float:
    import psutil  # only for large problems

    room, process = psutil.virtual_memory().available, psutil.Process()
    if hasattr(process, "rlimit") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        return min(room, limit - process.memory_info().vms)
    return room


def _flops(edges: Index, months: int, split: bool) -> float:
    """Without the padding: for each column, its share of U, of W and of WᵀW."""
    count, sizes = float(edges[-1]), np.diff(edges)
    if split:
        woodbury = 1.5 * months**2 * (sizes**2).sum() + (count + 1) * months**3 / 3
        return float(7 / 3 * months * (sizes**3).sum() + woodbury)
    column, depth = np.arange(1, count + 1), count - np.repeat(edges[:-1], sizes)
    return float(months * (column**2 + depth**2 + 2 * column * depth).sum())
