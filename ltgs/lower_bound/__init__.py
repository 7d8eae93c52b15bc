"""A proved lower bound on the cost of every schedule, by Lagrangian relaxation. See docs/bound.md.

Putting prices on the demand and on the water that passes between plants splits the problem into one small
problem per chain: a plant and the run-of-river plants below it whose releases it alone decides. The proof
bounds each small problem, and it holds for any prices (the multipliers).

    bound               `ltgs.bound`, which runs the search and then the proof
    assumptions         what the proof requires of a problem
    chains              step 1: split the system into chains of plants
    generation_ceiling  step 2: bound a chain's generation from above
    cells               steps 3 and 4: bound what a chain can earn, by dynamic programming
    proof               step 5: add up the bound
    multiplier_search   look for multipliers that make the bound high
    network             the approximate model of a chain that this search uses
    certificate         the result, and the table of multipliers

A mistake in `multiplier_search` or `network` could weaken the bound, but could not make it false.
"""
