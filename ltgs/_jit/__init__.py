"""The vector layer: all that the package uses of Numba and LLVM.

A *kernel* is a function that is compiled to machine code. Outside this package, kernels are plain Python
that uses three things:

- `kernel` and `inlined` (kernels.py) mark the functions to compile.
- A `Record` (records.py) is a set of named arrays, which a kernel receives as one pointer.
- `Lanes` (lanes.py) is a SIMD vector: eight neighbouring numbers, on which each operation acts at once.
  Indexing a `Batched` array gives one. So a kernel is written as the formula for one stage, and computes
  eight stages at a time.

docs/benchmarks/vectors.md measures what this gains over Numba's plain `njit`.
"""

from ltgs._jit.kernels import array_kernel, compile_kernels, inlined, kernel, without_gil
from ltgs._jit.lanes import LANES, Lanes, in_lane, lane_max, lane_sum, round_up, where
from ltgs._jit.record_types import TILE_ROWS, Field, part_getter, prefetch, tile_registers
from ltgs._jit.records import Batched, Floats, Integers, Part, Record, Size, Strips

__all__ = [
    "LANES",
    "TILE_ROWS",
    "Batched",
    "Field",
    "Floats",
    "Integers",
    "Lanes",
    "Part",
    "Record",
    "Size",
    "Strips",
    "array_kernel",
    "compile_kernels",
    "in_lane",
    "inlined",
    "kernel",
    "lane_max",
    "lane_sum",
    "part_getter",
    "prefetch",
    "round_up",
    "tile_registers",
    "where",
    "without_gil",
]
