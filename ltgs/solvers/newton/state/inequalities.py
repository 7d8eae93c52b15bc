"""How the inequalities c(ξ) >= 0 are numbered, where ξ stands for all the unknowns.

The slacks s and the multipliers z of all inequalities are two matrices, with a column for each stage. Each
kind of inequality takes a block of their rows. So the steps that treat all inequalities alike are one loop.
"""

from ltgs._jit import Record, Size

MARGIN = 1e-9
"""How far a bound is relaxed so that a barrier has an interior, relative to the plant's scale.

Spill may be this far below zero, and bounds that coincide are moved this far apart. It is a hundredth of the
violation that the evaluator tolerates.
"""


class Inequalities(Size):
    """Declares a block of rows. Its value is the first row: plant i's spill has the slack `s[spill + i]`.

    `count` names the `Size` that gives the number of rows. A `nonlinear` block is one that involves the
    generation h. Its true value c(ξ) is stored in `TrialPoint.c`, since a linear step does not predict it.
    """

    def __init__(self, count: str, nonlinear: bool = False) -> None:
        self.count, self.nonlinear = count, nonlinear


def first_rows(record_class: type[Record], sizes: dict[str, int]) -> dict[str, int]:
    """Return the first row of every block, with the nonlinear blocks last, and the sizes that count rows."""
    blocks = {path: block for path, block in record_class.members() if isinstance(block, Inequalities)}
    found, linear, nonlinear = {}, 0, 0
    for path, block in sorted(blocks.items(), key=lambda item: item[1].nonlinear):
        found[path] = linear + nonlinear
        count_in_same_part = path.removesuffix(block.name) + block.count
        count = sizes.get(count_in_same_part, 0)
        if block.nonlinear:
            nonlinear += count
        else:
            linear += count
    return found | {"inequalities": linear + nonlinear, "first_nonlinear": linear, "nonlinear": nonlinear}
