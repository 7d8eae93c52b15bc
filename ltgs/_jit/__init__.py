"""All that the solver uses of Numba and LLVM. The kernels outside this package are plain Python on top of it.

A `Record` is a set of named arrays. Indexing one of them gives `Lanes`: eight neighbouring numbers that
compute as one. So a kernel is written as the formula for one month, and runs on eight at a time.
"""

from ltgs._jit.kernels import array_kernel, compile_kernels, inlined, kernel
from ltgs._jit.lanes import LANES, Lanes, largest, total, where
from ltgs._jit.records import (
    ROWS,
    Field,
    Integers,
    Numbers,
    Record,
    Runs,
    Strips,
    prefetch,
    tile_registers,
)

__all__ = [
    "LANES",
    "ROWS",
    "Field",
    "Integers",
    "Lanes",
    "Numbers",
    "Record",
    "Runs",
    "Strips",
    "array_kernel",
    "compile_kernels",
    "inlined",
    "kernel",
    "largest",
    "prefetch",
    "tile_registers",
    "total",
    "where",
]
