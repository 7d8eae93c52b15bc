"""How the kernels are compiled and cached."""

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import extending
from numba.core import cgutils, event

from ltgs.model import production

# NaN and infinity keep their meaning; sums may be reordered, which lets loops use vector instructions.
_FLAGS: Any = {"fastmath": {"contract", "reassoc", "nsz", "arcp"}, "error_model": "numpy", "_nrt": False}

intrinsic: Any = extending.intrinsic  # callers leave out the first parameter, which its annotations miss
inlined = extending.register_jitable(forceinline=True, **_FLAGS)
for _name in (
    "level",
    "slope",
    "bend",
    "net_head_m",
    "derivatives",
    "thermal_mw",
    "monthly_cost",
    "marginal_cost",
):
    inlined(getattr(production, _name))


@cache
def _fingerprint() -> str:
    sources = [*sorted(Path(__file__).parent.glob("*.py")), Path(production.__file__)]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first call. A kernel allocates nothing: its caller supplies every array.

    Numba caches beside the source or, if that is read-only, in the user's cache folder. It watches only
    the kernel's own file, so the cache's name carries a fingerprint of every file that a kernel draws on.
    """
    function.__qualname__ += f"_{_fingerprint()}"
    try:
        return numba.njit(cache=True, **_FLAGS)(function)
    except RuntimeError:  # neither folder is writable
        return numba.njit(**_FLAGS)(function)


@intrinsic
def as_integer(typing: Any, number: Any) -> Any:
    """A float's bits. Positive floats order as their bits do, and only the integer maximum vectorizes."""
    return numba.int64(numba.float64), _reinterpret


@intrinsic
def as_float(typing: Any, bits: Any) -> Any:
    return numba.float64(numba.int64), _reinterpret


def _reinterpret(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.bitcast(values[0], context.get_value_type(signature.return_type))


@intrinsic
def shaped(typing: Any, array: Any, shape: Any) -> Any:
    """A view of the start of a C-ordered array, in another shape."""
    kind = array.copy(ndim=len(shape))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        view, sizes = context.make_array(kind)(context, builder), cgutils.unpack_tuple(builder, values[1])
        strides = [source.itemsize]
        for size in sizes[:0:-1]:
            strides.insert(0, builder.mul(strides[0], size))
        context.populate_array(
            view, data=source.data, shape=sizes, strides=strides, itemsize=source.itemsize, meminfo=None
        )
        return view._getvalue()

    return kind(array, shape), emit


class CompileNotice(event.Listener):
    """Tells the user, once, why the first solve is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.said = True
            logging.getLogger("ltgs").warning("Compiling the solver. This happens once and is then cached.")

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", CompileNotice())
