"""How arrays over months are stored, and how each month is joined to the next.

Months run along the last axis of every array. The compiled functions compute on a *batch* of eight months at
once: indexing an array (a `Field`) at t gives the values of the months t to t + 7, as one `Lanes`. The axis
is padded to whole batches. The padding holds meaningless numbers, so a value must be `masked` before it is
summed over months or passed to another month.

Only storage joins one month (stage) to another. An array of storages has a column for each month boundary:
column t opens month t, and column t + 1 closes it. The code in steps/ and constraints/ uses this layout only
through the functions here. The code in linalg/ and postsolve/ also assumes that the months form a chain.

`work` is the solver's workspace (see core.py), i numbers a plant, and j a reservoir.
"""

from ltgs._jit import LANES, Field, Lanes, inlined, where
from ltgs.solvers.newton.state.core import Core


@inlined
def batches(work: Core) -> range:
    """Return the first month of each batch."""
    return range(0, work.months, LANES)


@inlined
def masked(work: Core, t: int, values: Lanes) -> Lanes:
    """Return the values of the batch that begins at month t, with zero in the padding."""
    return where(work.data.rate[t] > 0, values, 0.0)  # `rate` is positive in every real month, and only there


@inlined
def opening(storage: Field, j: int, t: int) -> Lanes:
    return storage[j, t]


@inlined
def closing(storage: Field, j: int, t: int) -> Lanes:
    return storage[j, t + 1]


@inlined
def set_closing(storage: Field, j: int, t: int, value: Lanes) -> None:
    storage[j, t + 1] = value


@inlined
def month_mean(storage: Field, j: int, t: int) -> Lanes:
    """Return the mean of reservoir j's opening and closing values."""
    return (storage[j, t] + storage[j, t + 1]) / 2


@inlined
def from_next_month(by_month: Field, t: int) -> Lanes:
    """Return the value for month t + 1. `by_month` must be masked, so that the last month gets zero."""
    return by_month[t + 1]


@inlined
def mean_storage(work: Core, i: int, t: int) -> Lanes:
    """Return plant i's mean storage over the month, at the point that the line search is trying.

    A run-of-river plant has the reservoir number -1, and its storage is fixed at `r_max`.
    """
    j = work.data.reservoir[i]
    return month_mean(work.trial.r, j, t) if j >= 0 else work.data.r_max[i]


@inlined
def release_from_storage(work: Core, storage: Field, release: Field) -> None:
    """Set `release` to the flow in m³/s that each plant gains from drawdown at and above it.

    `storage` is in hm³, with the shape (reservoirs, month boundaries). `release` has the shape (plants + 1,
    months); its last row collects what reaches the sea. This is A δ in docs/algorithm.md. One pass is enough,
    because the plants are numbered from upstream to downstream.
    """
    data = work.data
    for i in range(work.plants_and_sea):
        for t in batches(work):
            release[i, t] = 0.0
    for i in range(work.plants):
        j, below = data.reservoir[i], data.below[i]
        for t in batches(work):
            if j >= 0:
                release[i, t] += (storage[j, t] - storage[j, t + 1]) * data.rate[t]
            release[below, t] += release[i, t]
