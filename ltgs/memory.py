"""Checking that large arrays will fit in memory, before they are filled.

The operating system may grant memory that it later cannot supply, and then it kills the process.
"""

_UNCHECKED_BYTES = 1e8  # up to this size, memory is allocated without asking how much is free
_USABLE_SHARE = 0.75  # of the free memory; the rest is left for temporary arrays and the results


def require_memory(needed_bytes: float, user: str) -> None:
    """Raise `MemoryError` if that much memory is not free. `user` names what needs it, for the message."""
    if needed_bytes > _UNCHECKED_BYTES and needed_bytes > _USABLE_SHARE * (free := _available_bytes()):
        raise MemoryError(f"{user} needs {needed_bytes / 1e9:.3g} GB, and {free / 1e9:.3g} GB are free")


def _available_bytes() -> float:
    import psutil  # imported here, since only large problems need it

    free, process = psutil.virtual_memory().available, psutil.Process()
    if hasattr(process, "rlimit") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        return min(free, limit - process.memory_info().vms)
    return free
