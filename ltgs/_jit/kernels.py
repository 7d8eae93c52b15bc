"""How a kernel is compiled and cached."""

import gc
import hashlib
import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, wraps
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import caching, codegen, compiler, event
from numba.extending import register_jitable

from ltgs.model import production

_FLAGS: Any = {"fastmath": {"contract"}, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_NUMBERS = {int: numba.int64, float: numba.float64}
_waiting: list[Callable[[], Any]] = []


class _Unfinished(codegen.JITCodeLibrary):
    """Code that is only ever inlined. Numba would optimize and assemble it, at every level of nesting."""

    codegen: Any = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """That is left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _ForInlining(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        super().__init__(typing, target, _Unfinished(target.codegen(), "inlined"), *others)


inlined = register_jitable(forceinline=True, pipeline_class=_ForInlining, **_FLAGS)
"""A part of kernels, which only they can call."""

for _formula in production.FORMULAS:
    inlined(_formula)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile for the annotated types. A kernel allocates nothing, and checks no index and no argument."""
    dispatcher = _cached(function, _FLAGS)

    @cache
    def machine_code() -> Callable[..., Any]:
        """Calling it directly spares Numba's choice among signatures, which outlasts a small kernel."""
        kinds = [kind for name, kind in function.__annotations__.items() if name != "return"]
        code = dispatcher.compile(tuple(_NUMBERS.get(kind) or kind._numba_type_ for kind in kinds))
        call.__setstate__((code, (), {}, vars(call)))  # from now on no Python runs between
        return code

    call: Any = partial(lambda *arguments: machine_code()(*arguments))
    _waiting.append(machine_code)
    return wraps(function)(call)


def array_kernel(function: Callable[..., Any]) -> Any:
    """An ordinary function on NumPy's arrays, compiled on its first call. Threads may run it side by side."""
    return _cached(function, {"error_model": "numpy", "nogil": True})


def _cached(function: Callable[..., Any], flags: Any) -> Any:
    """Numba watches only the function's own file, so the cache's name has a hash of its package."""
    folder = Path(function.__code__.co_filename).parent
    function.__qualname__ += f"_{_fingerprint(folder)}"
    dispatcher = numba.njit(**flags)(function)
    with suppress(RuntimeError):  # there is no folder to write to
        dispatcher._cache = _Cache(function)
    return dispatcher


def compile_kernels() -> None:
    """Compile, or load from the cache, every kernel defined so far, so that no later call waits for that."""
    while _waiting:
        collecting = gc.isenabled()
        gc.disable()  # it would search the compiler's many objects again and again
        try:
            _waiting.pop()()
        finally:
            if collecting:
                gc.enable()


@cache
def _fingerprint(folder: Path) -> str:
    sources = [
        *sorted(folder.rglob("*.py")),
        *sorted(Path(__file__).parent.glob("*.py")),
        Path(production.__file__),
    ]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


class _Checked(caching.CompileResultCacheImpl):
    """Stores machine code with its digest, since LLVM would crash on damaged code, or run it."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        payload = numba.core.serialize.dumps(super().reduce(compiled))
        return hashlib.sha256(payload).digest(), payload

    def rebuild(self, context: Any, stored: tuple[bytes, bytes]) -> Any:
        digest, payload = stored
        if digest != hashlib.sha256(payload).digest():
            raise ValueError("the cached kernel is damaged")
        return super().rebuild(context, pickle.loads(payload))


class _Cache(caching.FunctionCache):
    """What cannot be read is compiled again, and what cannot be written is only kept in memory."""

    _impl_class = _Checked

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # saving reads the index, which may be damaged and also unwritable
            super().save_overload(signature, compiled)


class _CompileNotice(event.Listener):
    """Tells the user, once, why the first solve is slow."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("ltgs."):
            self.said = True
            logging.getLogger("ltgs").warning("Compiling the solver. This happens once and is then cached.")

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompileNotice())
