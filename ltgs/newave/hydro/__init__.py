"""Building the hydro plants of a case from a deck (NEWAVE's input files), as ltgs/newave/readers reads it.

Every import uses these modules:

    hydro_system.py        chooses the plants, and combines the files into a `HydroPlant` for each
    hydro_plant.py         defines `HydroPlant`
    cascades.py            finds the fictitious plants, and the real plant downstream of each
    tailrace_range.py      limits each tailrace polynomial to the flows for which it is valid

The deck's own study (`--full`) uses these as well:

    tailrace_fit.py        fits one polynomial to a piecewise tailrace curve
    mean_levels.py         replaces monthly forebay and tailrace levels with their means
    net_inflows.py         subtracts withdrawals and evaporation from the natural flows
    operating_limits.py    computes the monthly limits on capacity, discharge, storage and release
    shortfall_price.py     computes the price of missing a minimum release
    storage_targets.py     sets the initial and final storages, and lowers unreachable minimums
    reachable_storage.py   finds the storage that every historical series can reach
"""
