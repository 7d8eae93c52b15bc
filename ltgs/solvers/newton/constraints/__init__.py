"""The optional constraints on plants, a file for each. constraint.py says what such a file provides.

The steps know no constraint by name. They call the functions at the end of this file, each of which runs one
hook of every constraint that a plant has. To add a constraint, write its file and name it in `Constraints`.
"""

from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from ltgs._jit import Part, Size, inlined, part_getter
from ltgs.solvers.newton.constraints.constraint import Constraint
from ltgs.solvers.newton.constraints.generation_cap import GenerationCap
from ltgs.solvers.newton.constraints.minimum_release import MinimumRelease
from ltgs.solvers.newton.constraints.priced_floor import PricedFloor
from ltgs.solvers.newton.constraints.tailrace_kink import TailraceKink

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class Constraints(Part):
    """The hooks run in this order. The cap comes first, because the others use the price that it sets."""

    in_use = Size()  # how many of the kinds below the problem has

    cap = GenerationCap()
    kink = TailraceKink()
    minimum = MinimumRelease()
    floor = PricedFloor()


KINDS = {name: type(part) for name, part in vars(Constraints).items() if isinstance(part, Constraint)}


def _in_turn(hook: Callable[Concatenate[Constraint, Arguments], Value]) -> Callable[Arguments, Value]:
    """Return a function that calls this hook of each constraint in turn, and passes each result on."""
    chain: Any = None
    for name, kind in KINDS.items():
        if hook.__name__ in vars(kind):
            chain = _append(chain, vars(kind)[hook.__name__], part_getter(f"constraints.{name}"))
    return chain


def _append(earlier: Any, hook: Any, get_constraint: Any) -> Any:
    """Return a function that calls `earlier`, if there is one, and then `hook` where it applies."""

    def hook_alone(work: Any, i: int, t: int, value: Any, *given: Any) -> Any:
        if not work.constraints.in_use:  # so that LLVM makes a loop without hooks for the paper's model
            return value
        constraint = get_constraint(work)
        return hook(constraint, work, i, t, value, *given) if constraint.applies[i] else value

    def earlier_then_hook(work: Any, i: int, t: int, value: Any, *given: Any) -> Any:
        if not work.constraints.in_use:
            return value
        constraint, value = get_constraint(work), earlier(work, i, t, value, *given)
        return hook(constraint, work, i, t, value, *given) if constraint.applies[i] else value

    return inlined(earlier_then_hook if earlier else hook_alone)


place_slacks = _in_turn(Constraint.place_slacks)
generation_price = _in_turn(Constraint.generation_price)
release_price = _in_turn(Constraint.release_price)
storage_price = _in_turn(Constraint.storage_price)
linearize = _in_turn(Constraint.linearize)
condense_release = _in_turn(Constraint.condense_release)
condense_generation = _in_turn(Constraint.condense_generation)
storage_curvature = _in_turn(Constraint.storage_curvature)
guess_price = _in_turn(Constraint.guess_price)
recall_guessed_price = _in_turn(Constraint.recall_guessed_price)
right_hand_side = _in_turn(Constraint.right_hand_side)
storage_right_hand_side = _in_turn(Constraint.storage_right_hand_side)
recover_step = _in_turn(Constraint.recover_step)
evaluate = _in_turn(Constraint.evaluate)
merit_change = _in_turn(Constraint.merit_change)
least_release = _in_turn(Constraint.least_release)
least_storage = _in_turn(Constraint.least_storage)
permits = _in_turn(Constraint.permits)
