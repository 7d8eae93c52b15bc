"""Limiting the threads of the BLAS library that IPOPT's linear solver, MUMPS, calls."""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import threadpoolctl


class _CasadiOpenBLAS(threadpoolctl.OpenBLASController):
    """CasADi ships its own OpenBLAS, under a file name that threadpoolctl does not recognize."""

    filename_prefixes = ("libcasadi-tp-openblas",)


threadpoolctl.register(_CasadiOpenBLAS)
_libraries = cache(threadpoolctl.ThreadpoolController)


def one_blas_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread within a `with` block, since threads wait for each other on a busy machine.

    The libraries are looked up at the first call, so CasADi must have loaded IPOPT by then.
    """
    return _libraries().limit(limits=1, user_api="blas")
