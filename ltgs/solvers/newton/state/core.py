"""The record that holds the state of a solve under the basic constraints, and short formulas on it.

The basic constraints are those of Azevedo, Oliveira and Soares (2008): the water balance, and the bounds on
the storage r, the discharge q and the spill v. The release is u = q + v, H is the hydro generation and D the
demand.

`Workspace`, in ../workspace.py, adds the optional constraints to it. Throughout `newton`, the record is
called `work`, i numbers a plant, j a reservoir, a an area, k an inequality and t a stage,
which is a month unless the problem has weeks or a scenario tree.
"""

from ltgs._jit import Batched, Lanes, Record, Size, inlined
from ltgs.solvers.newton.state.inequalities import Inequalities
from ltgs.solvers.newton.state.iterate import Iterate, Linearization, TrialPoint
from ltgs.solvers.newton.state.newton_system import Direction, NewtonSystem
from ltgs.solvers.newton.state.problem_data import ProblemData
from ltgs.solvers.newton.state.supply_state import Offers, QuadraticCost
from ltgs.solvers.newton.state.tree_index import TreeIndex


class Core(Record):
    stages = Size()
    padded_stages = Size()  # `stages`, rounded up to whole batches of eight: see stage_layout.py
    path_stages = Size()  # those from the root to a leaf, which is also the sum of all their probabilities
    # The kernels compute the stages from `first` to before `end`: all, except in the views of tree/slices.py.
    first = Size()
    end = Size()
    storage_columns = Size()  # one batch more than `padded_stages`, for arrays of storages
    plants = Size()
    plants_and_sea = Size()  # one more: the sea is a dummy plant below all rivers, numbered last
    reservoirs = Size()
    areas = Size()
    hydro_areas = Size()  # the areas that have hydro plants, which are numbered first
    area_pairs = Size()  # areas * areas
    G_u_rows = Size()  # hydro_areas * plants_and_sea
    G_r_rows = Size()  # hydro_areas * reservoirs

    inequalities = Size()  # in each stage
    nonlinear = Size()  # how many of them are nonlinear; these come last
    first_nonlinear = Size()
    q_lower = Inequalities("plants")  # q - q_min >= 0
    q_upper = Inequalities("plants")  # q_max - q >= 0
    spill = Inequalities("plants")  # v = u - q >= 0
    r_lower = Inequalities("reservoirs")  # r - floor >= 0, at the end of the stage
    r_upper = Inequalities("reservoirs")  # ceiling - r >= 0
    # e = H + other supply - D >= 0, whose multiplier is the price π. These are the first nonlinear rows.
    surplus = Inequalities("areas", nonlinear=True)

    data = ProblemData()
    tree = TreeIndex()
    quadratic = QuadraticCost()
    offers = Offers()
    iterate = Iterate()
    linearization = Linearization()
    system = NewtonSystem()
    direction = Direction()
    trial = TrialPoint()

    # Temporary storage, whose contents mean nothing outside the step that fills it.
    scratch_below = Batched("plants_and_sea", "padded_stages")  # the sea's row must stay zero
    scratch_opening = Batched("reservoirs", "padded_stages")  # what each stage passes to its parent


@inlined
def weight(work: Core, k: int, t: int) -> Lanes:
    """Return w = z/s, the weight of inequality k in the Newton matrix."""
    return work.iterate.z[k, t] * work.iterate.inverse_s[k, t]


@inlined
def area_price(work: Core, i: int, t: int) -> Lanes:
    """Return the price π of plant i's area at the iterate."""
    return work.iterate.z[work.surplus + work.data.area[i], t]


@inlined
def discharge(work: Core, i: int, t: int) -> Lanes:
    """Return plant i's discharge q at the iterate."""
    return work.data.q_min[i, t] + work.iterate.s[work.q_lower + i, t]
