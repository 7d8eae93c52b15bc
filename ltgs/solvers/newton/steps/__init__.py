"""The hydro plants' part of each step of the iteration, numbered as in docs/algorithm.md.

The kernels in supply/ call these functions and add the part of the non-hydro supply. Each function computes
on batches of eight stages (see state/stage_layout.py), and leaves its results in the workspace.

    linearization.py     steps 1 and 2: accept the trial point, differentiate, and measure infeasibility
    elimination.py       step 3, and the right-hand side of steps 5 and 7: reduce the system to the storages
    step_recovery.py     the rest of steps 5 and 7: from dr back to every slack and multiplier
    trial_point.py       step 8: evaluate a point of the line search
"""
