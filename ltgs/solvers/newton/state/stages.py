"""How the months lie in memory, and how each is joined to the next.

Months run along the last axis of every array, and kernels compute on a *batch* of eight at once. So an index
t in a kernel stands for the months t to t + 7. The axis is padded to whole batches. The padding holds
meaningless numbers, so a value must be `masked` before it is summed over months or passed to another month.

Only storage joins one month (stage) to another. An array of storages has a column for each month boundary:
column t opens month t, and column t + 1 closes it. The steps and the constraints rely on that only through
the functions here. Beyond them, linalg/ and postsolve/ also take the months to form a chain.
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
    return where(work.data.rate[t] > 0, values, 0.0)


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
    """Return the value of the month that opens with month t's closing storage. `by_month` is masked."""
    return by_month[t + 1]


@inlined
def mean_storage(work: Core, i: int, t: int) -> Lanes:
    """Return the storage that sets plant i's forebay level at the trial point."""
    j = work.data.reservoir[i]
    return month_mean(work.trial.r, j, t) if j >= 0 else work.data.r_max[i]


@inlined
def release_from_storage(work: Core, storage: Field, release: Field) -> None:
    """Set `release` to A δ: what emptying the reservoirs at and above each plant adds to its release.

    `storage` has the shape (reservoirs, month boundaries), and `release` (plants and sea, months).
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
