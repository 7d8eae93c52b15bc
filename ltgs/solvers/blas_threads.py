"""Limit the BLAS libraries to one thread during a solve.

The matrices here are too small to gain from threads, and on a busy machine the threads wait for each other.
"""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import threadpoolctl


class _CasadiOpenBLAS(threadpoolctl.OpenBLASController):
    """CasADi ships its own OpenBLAS for IPOPT, under a file name that threadpoolctl does not recognize."""

    filename_prefixes = ("libcasadi-tp-openblas",)


threadpoolctl.register(_CasadiOpenBLAS)


def one_blas_thread(solver: str) -> AbstractContextManager[Any]:
    """Limit BLAS to one thread within a `with` block.

    Finding the loaded libraries is slow, so the list is cached under the name `solver`. That solver must
    have loaded its libraries before its first call of this function.
    """
    return _loaded_libraries(solver).limit(limits=1, user_api="blas")


@cache
def _loaded_libraries(solver: str) -> threadpoolctl.ThreadpoolController:
    return threadpoolctl.ThreadpoolController()
