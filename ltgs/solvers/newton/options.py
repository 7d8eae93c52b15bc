"""The options of `newton`."""

from dataclasses import dataclass
from typing import Any

from ltgs.solvers.option_checks import option


@dataclass(frozen=True)
class Options:
    tolerance: float = option(1e-8, "The gap s·z at which to stop, relative to the cost.", above=0, below=1)
    max_iterations: int = option(500, "Stop after this many iterations from one start.", at_least=0)
    time_limit: float = option(3600.0, "Stop after this many seconds.", above=0)
    starts: int = option(1, "Try this many seeded starts, and keep the cheapest.", at_least=1, below=10**6)
    guess_storage_hm3: Any = option(None, "A first guess at the storages, (stages, plants); Python only.")
    threads: int = option(0, "For a large tree; 0 means one per core, or OMP_NUM_THREADS.", at_least=0)
    profile: bool = option(False, "Report the time of each phase in `details`.")
